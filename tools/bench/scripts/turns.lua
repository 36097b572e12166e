-- Sends each path in turn, from a new place in each run.
require "common"

local paths, bodies, method, reads, turn

function init(arguments)
  paths, bodies, method = lines_of(arguments[1], "paths"), lines_of(arguments[1], "bodies"), arguments[2]
  reads, turn = {}, os.time() % 1e6 * 7919
  for place, path in ipairs(paths) do reads[place] = wrk.format(method, path) end
end

function request()
  turn = turn + 1
  if method == "GET" then return reads[turn % #paths + 1] end
  return wrk.format(method, paths[turn % #paths + 1], nil, (bodies[turn % #bodies + 1]:gsub("#", turn)))
end
