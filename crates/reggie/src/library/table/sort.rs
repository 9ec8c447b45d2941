//! `table.sort`: a median-of-three quicksort. Programs come to rely on the order in which lua5.1 leaves equal items, so
//! this asks the same questions in the same order.

use crate::native::{Call, Result, Table, Value};

pub(super) fn sort(cx: &mut Call<'_>) -> Result<usize> {
    let table = cx.check_table(1)?;
    let order = if cx.arg(2).is_nil() { None } else { Some(cx.check_function(2)?) };
    let length = table.len() as i64;
    let patience = 3 * length.max(1).ilog2() + 16;
    Sort { cx, table, order }.range(1, length, patience)?;
    Ok(0)
}

/// The item at an index, or the pivot, which is the first value pushed.
#[derive(Clone, Copy)]
enum Operand {
    Item(i64),
    Pivot,
}

struct Sort<'s, 'a> {
    cx: &'s mut Call<'a>,
    table: Table<'a>,
    order: Option<Value<'a>>,
}

impl Sort<'_, '_> {
    /// Sorts the items from `low` to `high`. After `patience` nested splits the input is taken to defeat the median of
    /// three, and pivots are scattered.
    fn range(&mut self, mut low: i64, mut high: i64, mut patience: u32) -> Result<()> {
        while low < high {
            self.cx.spend((high - low) as usize)?;
            let middle = low.midpoint(high);
            if patience == 0 {
                for index in [low, middle, high] {
                    let scattered = ((index + high) as u64).wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 32;
                    self.swap(index, low + scattered as i64 % (high - low + 1))?;
                }
            }
            patience = patience.saturating_sub(1);
            self.order_pair(low, high)?;
            if high - low > 1 && !self.order_pair(low, middle)? {
                self.order_pair(middle, high)?;
            }
            if high - low < 3 {
                break;
            }
            let split = self.partition(low, middle, high)?;
            // Recursing into the smaller side bounds the depth.
            if split - low < high - split {
                self.range(low, split - 1, patience)?;
                low = split + 1;
            } else {
                self.range(split + 1, high, patience)?;
                high = split - 1;
            }
        }
        Ok(())
    }

    /// Swaps two items if they are out of order, and says whether they were.
    fn order_pair(&mut self, first: i64, second: i64) -> Result<bool> {
        let reversed = self.less(Operand::Item(second), Operand::Item(first))?;
        if reversed {
            self.swap(first, second)?;
        }
        Ok(reversed)
    }

    /// Moves the item at `middle` to its final place, which it returns, with no greater item before and no less after.
    fn partition(&mut self, low: i64, middle: i64, high: i64) -> Result<i64> {
        self.cx.truncate(0);
        self.cx.push(self.value(Operand::Item(middle)));
        self.swap(middle, high - 1)?;
        let (mut up, mut down) = (low + 1, high - 2);
        loop {
            while self.less(Operand::Item(up), Operand::Pivot)? {
                self.check_order(up <= high)?;
                up += 1;
            }
            while self.less(Operand::Pivot, Operand::Item(down))? {
                self.check_order(down >= low)?;
                down -= 1;
            }
            if down < up {
                self.swap(high - 1, up)?;
                return Ok(up);
            }
            self.swap(up, down)?;
            (up, down) = (up + 1, down - 1);
        }
    }

    fn check_order(&self, in_range: bool) -> Result<()> {
        if in_range { Ok(()) } else { Err(self.cx.error("invalid order function for sorting")) }
    }

    #[inline(always)]
    fn value(&self, operand: Operand) -> Value<'_> {
        match operand {
            Operand::Item(index) => self.cx.get_item(self.table, index),
            Operand::Pivot => self.cx.peek(0),
        }
    }

    #[inline(always)]
    fn less(&mut self, left: Operand, right: Operand) -> Result<bool> {
        let (left, right) = (self.value(left), self.value(right));
        if let Some(order) = self.order {
            self.cx.push(order);
        } else if let Some(less) = self.cx.compare(left, right) {
            return Ok(less);
        }
        self.cx.push(left);
        self.cx.push(right);
        if self.order.is_none() {
            return self.cx.less_than();
        }
        self.cx.call(2, Some(1))?;
        Ok(self.cx.pop().is_truthy())
    }

    fn swap(&self, first: i64, second: i64) -> Result<()> {
        let (one, other) = (self.cx.get_item(self.table, first), self.cx.get_item(self.table, second));
        self.cx.set_item(self.table, first, other)?;
        self.cx.set_item(self.table, second, one)
    }
}
