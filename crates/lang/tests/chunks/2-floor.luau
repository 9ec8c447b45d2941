-- For versions 4 5 6 7 8 9 10 11 12 13 14
print("floor", total // 0.75, 7 // total)
