-- For versions 6 7 8 9 10 11 12 13 14
local function scaled(by: number, unused: Vec?)
    return vector.create(1, 2, 0.5) * by
end
print("vectors", (function(f) return f(total) end)(scaled))
