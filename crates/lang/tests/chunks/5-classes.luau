-- For version 10
class Pair
    public left
    public right
    function sum(self)
        return self.left + self.right
    end
end
print("classes", Pair({ left = 1, right = 2 }):sum())
