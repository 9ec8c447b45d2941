local function counter(step)
	local count = 0
	return function()
		return function()
			count += step
			return count
		end
	end
end
local tick, total, made = counter(2)(), {}, {}
for i = 1, 3 do
	local text = "n" .. i
	made[i] = function(new)
		text, total = new, { total }
		collectgarbage()
		return text, tick()
	end
	made[i]({})
end
local function depth(n)
	return n > 0 and 1 + depth(n - 1) or 0
end
print(depth(60), made[2]("x"))
collectgarbage()
print(made[1]({}), #total)
