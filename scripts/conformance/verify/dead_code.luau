-- Control flow that the corpus has little of: compilers leave dead code, or close upvalues, on these paths.
local DEBUG, ON = false, true

local function maybe(x)
	if x then
		return 1
	end
end

local function constant_conditions(x)
	if x and DEBUG then
		print(1)
	elseif ON or x then
		print(2)
	end
	while x and DEBUG do
		print(3)
	end
	return maybe(true), (maybe(false)), DEBUG and x() or 3
end

local function endless(x)
	while true do
		if x() then
			return 1
		end
	end
	error("unreachable")
end

local function loops_that_never_repeat(x)
	for _ in x do
		break
	end
	for i = 1, 3 do
		if i == 2 then
			continue
		end
		return i
	end
	repeat
		return 1
	until x()
end

local function captures_in_loops(x)
	local n = 0
	repeat
		local last = n
		if x() then
			return last
		end
		x = function()
			last += 1
			n += 1
		end
		if x() then
			continue
		end
	until last > 3
	for key, value in pairs(x) do
		x[key] = function()
			key, value = value, key
		end
		if value then
			break
		end
	end
end

local function open_lists(...)
	local library = math
	return library.max(...), select(2, ...), { select("#", ...), pcall(open_lists, ...) }, math.max(1, open_lists(...))
end

return constant_conditions, endless, loops_that_never_repeat, captures_in_loops, open_lists
