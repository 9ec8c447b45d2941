-- versions: 11 12 13 14
local counter = { count = 0 }
function counter:add(amount)
	self.count += amount
	return self.count
end
local function step(i)
	local total = counter:add(i)
	return total
end
for i = 1, 3 do
	print(pcall(step, i))
	print(xpcall(error, tostring, i))
end
local resume = coroutine.wrap(function()
	print(pcall(coroutine.yield, "out"))
end)
resume(resume() .. " and in")
print(vector.create(1, 2, 3) * 0.5)
