local function work(x: number, text: string, t)
	table.insert(t, math.floor(x))
	rawset(t, text, bit32.extract(x, 1, 3))
	local whole, part = math.modf(x)
	local first, second = string.byte(text, 1, 2)
	assert(type(t) == "table", text)
	return math.clamp(x, whole, 9), part, first + second, string.sub(text, x - 5, x), rawget(t, 1), math.min(x, 2)
end
print(work(7.5, "text", {}))
print(tostring(tonumber("3")), typeof(work), bit32.band(7, 3, #_VERSION))
if buffer then
	local bytes = buffer.create(8)
	buffer.writeu16(bytes, 2, 513)
	print(buffer.readu8(bytes, 3), vector.magnitude(vector.create(3, 4, 0) * 2))
end
