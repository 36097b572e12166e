-- Four requests: a new draft, a file of 100 kB, the form and licence, and the deposit.
require "common"

local FILE = '--edge\r\nContent-Disposition: form-data; name="file"; filename="data.bin"\r\n\r\n'
  .. string.rep("0123456789", 10000) .. "\r\n--edge--\r\n"
local paths, form, draft
local step = 1

local function typed(method, path, media_type, body)
  local headers = { ["Content-Type"] = media_type }
  for name, value in pairs(wrk.headers) do headers[name] = value end
  return wrk.format(method, path, headers, body)
end

function init(arguments) paths, form = lines_of(arguments[1], "paths"), lines_of(arguments[1], "bodies")[1] end

function request()
  if step == 1 then return typed("POST", paths[1], "application/json", "{}") end
  if step == 2 then return typed("POST", draft, "multipart/form-data; boundary=edge", FILE) end
  if step == 3 then return typed("PATCH", draft, "application/json", form) end
  return typed("POST", paths[2], "text/uri-list", "http://" .. wrk.headers.Host .. draft)
end

function response(_, _, body)
  if step == 1 then draft = body:match('(/server/api/submission/workspaceitems/%d+)') end
  step = draft and step % 4 + 1 or 1
end
