-- Objects and metatables: inheritance, method calls and operators.
local function class(parent)
  local new = {}
  new.__index = new
  return setmetatable(new, parent)
end

local Vector = class()
local function vector(x, y) return setmetatable({ x = x, y = y }, Vector) end
function Vector.__add(a, b) return vector(a.x + b.x, a.y + b.y) end
function Vector:dot(other) return self.x * other.x + self.y * other.y end

local Shape = class()
function Shape:move(step) self.position = self.position + step end
function Shape:weight() return self:area() * self.density end

local Circle = class(Shape)
function Circle:area() return 3 * self.size * self.size end

local Rectangle = class(Shape)
function Rectangle:width() return self.size * 2 end
function Rectangle:area() return self.size * self:width() end

local Square = class(Rectangle)
function Square:width() return self.size end

local kinds, shapes = { Circle, Rectangle, Square }, {}
for i = 1, 300 do
  shapes[i] = setmetatable({ position = vector(i, -i), size = i % 7, density = i % 3 + 1 }, kinds[i % 3 + 1])
end

local step, total = vector(1, 2), 0
for _ = 1, 2500 do
  for _, shape in ipairs(shapes) do
    shape:move(step)
    total = (total + shape:weight() + shape.position:dot(step)) % 1000003
  end
end
print(total)
