local sent, answered, body, wanted = 0, 0

function init(arguments) body, wanted = arguments[1], tonumber(arguments[2]) end

function request()
  sent = sent + 1
  return wrk.format("POST", nil, nil, (body:gsub("#", sent)))
end

function response(status, _, text)
  answered = answered + 1
  if status ~= 201 then io.stderr:write(text) os.exit(1) end
  if answered == wanted then os.exit(0) end
end
