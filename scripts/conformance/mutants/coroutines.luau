local log = {}
local function produce(...)
	local state = { ... }
	coroutine.yield(function(value)
		state = { state, value }
		return #state
	end)
	for i, value in ipairs(state) do
		log[i] = { pcall(coroutine.yield, value) }
	end
	error(state)
end
local thread = coroutine.create(produce)
local _, change = coroutine.resume(thread, 1, "two")
repeat
	local alive, value = coroutine.resume(thread, change(log))
	collectgarbage()
until not alive or value == nil
thread = nil
collectgarbage()
print(change("last"), #log)
