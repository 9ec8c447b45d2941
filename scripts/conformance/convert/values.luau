-- Comparisons, arithmetic, templates, calls and builtins that the compilers for all versions have.
local function classify(x)
	if x == nil then
		return "nil"
	elseif x == true then
		return "true"
	elseif x == false then
		return "false"
	elseif x == 1.5 then
		return "number"
	elseif x == "s" then
		return "string"
	end
	return "other"
end
local function differs(x)
	return x ~= nil, x ~= true, x ~= false, x ~= 1.5, x ~= "s"
end
local samples = { true, false, 1.5, "s", 0, {} }
for i = 0, #samples do
	print(classify(samples[i]), differs(samples[i]))
end

local function arithmetic(x, y)
	print(x + y, x - y, x * y, x / y, x % y, x ^ y, -x, x + 1, x - 1, x * 2, x / 2, x % 2, x ^ 2)
	print(x and y, x or y, x and 1, x or 1, not x, x < y, x <= y, x .. y)
	x = 10 - x
	y = 1 / y
	return x, y
end
print(arithmetic(tonumber("6"), tonumber("4")))

-- The left side keeps its value while a metamethod runs.
local shared = "before"
local probe = setmetatable({}, { __sub = function(left) return left .. " " .. shared end })
local function subtract()
	shared = 1 - probe
end
subtract()
print(shared)

local function record(x)
	return { name = "n", size = 3, on = true, off = false, none = nil, given = x, zero = 0 }
end
local first, second = record(1), record(2)
first.size += 1
print(first.name, first.size, second.size, first.on, first.off, first.none, second.given, first.zero)

local object = { total = 0 }
function object:add(...)
	for i = 1, select("#", ...) do
		self.total += select(i, ...)
	end
	return self
end
print(object:add(1, 2):add(3).total, #{ unpack({ 1, 2, 3 }) })

local x = tonumber("7.5")
print(math.floor(x), math.max(x, 9), math.clamp(x, 1, x - 1), math.min(unpack({ 3, 1, 2 })), type(x), tostring(x))
print(bit32.extract(math.floor(x), 1, 2), string.sub("abcdef", math.floor(x) - 5, 4), rawget(first, "size"))
print(getmetatable(setmetatable({}, first)) == first)

print(pcall(error, "plain", 0))
print(xpcall(function() error("handled", 0) end, function(message) return message .. "!" end))
print(pcall(function() error("this line is kept") end))
counter = 1
counter += 1
print(counter, coroutine.wrap(function(a) return coroutine.yield(a + 1) end)(1))
