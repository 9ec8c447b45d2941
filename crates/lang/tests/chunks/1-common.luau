-- For versions 1 2 3 4 5 6 7 8 9 10 11 12 13 14
local total = 0
local function add(amount: number, label: string?, ...)
    total += amount * select("#", ...)
    return label or "none", ...
end

local point = { x = 1, y = total, name = "p" }
for index, value in ipairs({ 10, 20.5, 30 }) do
    if value ~= 20.5 and point.name == "p" then
        add(index, nil, value)
    end
end
for key in pairs({ only = true }) do
    point[key] = #key
end
for word in string.gmatch("a bc", "%a+") do
    point.name ..= word:upper()
end
for step = 3, 1, -1 do
    point.y = math.clamp(point.y + 10 - step, 0, 100) + math.max(step, 2) / 4
end
repeat
    total -= 1
until total < 3 or point.missing ~= nil
print("common", total, point.y, point.only, point.name, pcall(add, 1, "label"))
