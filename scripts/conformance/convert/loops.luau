-- Every kind of loop that the compilers for all versions have.
local function show(...)
	print(...)
end

local list = { 10, 20, 30, nil, 50 }
for i, v in ipairs(list) do
	if v == 20 then
		continue
	end
	show(i, v)
end
for k in pairs({ "a", "b" }) do
	for i, v in next, { k, k * 2 } do
		show(k, i, v)
	end
end

local function upto(limit, i)
	if i < limit then
		return i + 1, i * i, -i, "four"
	end
end
for a, b, c, d in upto, 4, 0 do
	if a == 2 then
		continue
	elseif a == 4 then
		break
	end
	show(a, b, c, d)
end
for a in upto, 2, list[9] or 0 do
	show(a)
end
for word in string.gmatch("one two", "%a+") do
	show(word)
end
for i, v, extra in pairs({ true }) do
	show(i, v, extra)
end
for _ in upto, 1, 0 do
end

local callable = setmetatable({}, { __call = function(_, limit, i) return upto(limit, i) end })
for a, b in callable, 2, 0 do
	show(a, b)
end

local closures = {}
for i, v in ipairs({ "x", "y" }) do
	closures[i] = function()
		v ..= "!"
		return v
	end
end
for i = #closures, 1, -1 do
	show(closures[i](), closures[i]())
end

local n = 0
repeat
	n += 3
	while n % 2 == 0 do
		n += 1
	end
until n > 10
show(n)
