local list, map, sum = { 1, 2.5, "three", { 4 } }, { a = 1, b = true, c = "c" }, 0
for i = #list, 1, -1 do
	sum += i % 2 == 0 and i or -i
end
for i, value in ipairs(list) do
	if value == "three" then
		continue
	end
	map[i] = { value, sum }
end
for key, value in pairs(map) do
	list[#list + 1] = value ~= nil and key
end
local function upto(limit, n)
	collectgarbage()
	if n < limit then
		return n + 1, {}, "x" .. n
	end
end
for n, box, text in upto, 2, 0 do
	box[n] = text
end
while sum < 9 do
	sum = sum * 2 + 1
	if sum == 3 or sum <= -20 then
		break
	end
end
print(sum, #list)
