-- versions: 10
class Point
  public x
  public y
  function len(self) return self.x + self.y end
  function __tostring(self) return "P" .. self.x end
  function make() return Point { x = 5, y = 6 } end
end
local p = Point { x = 1, y = 2 }
print(p:len(), p, typeof(p), typeof(Point), Point.make().y)
p.x = 7 print(p.x, class.isinstance(p, Point), pcall(function() return p.z end))
