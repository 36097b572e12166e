function lines_of(folder, name)
  local found = {}
  for line in io.lines(folder .. "/" .. name) do found[#found + 1] = line end
  return found
end

function done(summary, latency)
  local errors = summary.errors
  print(string.format("[%f, %f, %f, %f, %d, %d]", summary.requests / summary.duration * 1e6, latency:percentile(50) / 1e3,
    latency:percentile(95) / 1e3, latency:percentile(99) / 1e3, summary.requests, errors.status + errors.timeout + errors.read))
end
