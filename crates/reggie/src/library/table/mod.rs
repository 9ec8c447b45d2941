//! The `table` library. Like lua5.1's, it ignores metamethods.

mod sort;

use super::buffer::{append, append_value};
use crate::native::{Call, Result, Table, Value};

pub(super) fn open(cx: &Call<'_>) -> Result<()> {
    cx.library(
        "table",
        &[
            ("concat", concat),
            ("foreach", foreach),
            ("foreachi", foreachi),
            ("getn", |cx| cx.ret(cx.check_table(1)?.len())),
            ("insert", insert),
            ("maxn", maxn),
            ("remove", remove),
            ("setn", |cx| cx.check_table(1).and_then(|_| Err(cx.error("'setn' is obsolete")))),
            ("sort", sort::sort),
        ],
    )
    .map(drop)
}

/// An index, which wraps to 32 bits as C's `int` does.
fn opt_index(cx: &Call<'_>, position: usize, default: i64) -> Result<i64> {
    Ok((cx.opt_integer(position, default)? as i32).into())
}

fn concat(cx: &mut Call<'_>) -> Result<usize> {
    let separator = cx.opt_string(2)?.map_or(&[][..], |separator| separator.bytes());
    let table = cx.check_table(1)?;
    let (first, last) = (opt_index(cx, 3, 1)?, opt_index(cx, 4, table.len() as i64)?);
    let mut out = Vec::new();
    for index in first..=last {
        let item = cx.get_item(table, index);
        if !append_value(cx, &mut out, item)? {
            return Err(
                cx.error(format!("invalid value ({}) at index {index} in table for 'concat'", item.type_name()))
            );
        }
        if index < last && !separator.is_empty() {
            append(cx, &mut out, separator)?;
        }
    }
    cx.ret(cx.string(&out)?)
}

fn insert(cx: &mut Call<'_>) -> Result<usize> {
    let table = cx.check_table(1)?;
    let end = table.len() as i64 + 1;
    match cx.count() {
        2 => cx.set_item(table, end, cx.arg(2))?,
        3 => {
            let position = i64::from(cx.check_integer(2)? as i32);
            if position < end {
                // The first move grows the array, so that the rest can be made at once.
                cx.set_item(table, end, cx.get_item(table, end - 1))?;
                shift(cx, table, position, position + 1, end - 1 - position)?;
            }
            cx.set_item(table, position, cx.arg(3))?;
        }
        _ => return Err(cx.error("wrong number of arguments to 'insert'")),
    }
    Ok(0)
}

fn remove(cx: &mut Call<'_>) -> Result<usize> {
    let table = cx.check_table(1)?;
    let last = table.len() as i64;
    let position = opt_index(cx, 2, last)?;
    if !(1..=last).contains(&position) {
        return Ok(0);
    }
    cx.push(cx.get_item(table, position));
    shift(cx, table, position + 1, position, last - position)?;
    cx.set_item(table, last, Value::NIL)?;
    Ok(1)
}

/// Copies `count` items from one index to another. The ranges may overlap.
fn shift(cx: &Call<'_>, table: Table<'_>, from: i64, to: i64, count: i64) -> Result<()> {
    if count == 0 || from > 0 && table.move_items(from as usize, to as usize, count as usize) {
        return Ok(());
    }
    cx.spend(count as usize)?;
    for step in 0..count {
        let offset = if to < from { step } else { count - 1 - step };
        cx.set_item(table, to + offset, cx.get_item(table, from + offset))?;
    }
    Ok(())
}

fn maxn(cx: &mut Call<'_>) -> Result<usize> {
    let table = cx.check_table(1)?;
    let (mut key, mut largest) = (Value::NIL, 0.0);
    while let Some((next, _)) = cx.next(table, key)? {
        largest = next.as_number().filter(|&number| number > largest).unwrap_or(largest);
        key = next;
    }
    cx.ret(largest)
}

fn foreach(cx: &mut Call<'_>) -> Result<usize> {
    let (table, visit) = (cx.check_table(1)?, cx.check_function(2)?);
    cx.push(Value::NIL);
    while let Some((key, value)) = cx.next(table, cx.pop())? {
        for operand in [key, visit, key, value] {
            cx.push(operand);
        }
        if visit_gives_result(cx)? {
            return Ok(1);
        }
    }
    Ok(0)
}

fn foreachi(cx: &mut Call<'_>) -> Result<usize> {
    let (table, visit) = (cx.check_table(1)?, cx.check_function(2)?);
    for index in 1..=table.len() as i64 {
        for operand in [visit, index.into(), cx.get_item(table, index)] {
            cx.push(operand);
        }
        if visit_gives_result(cx)? {
            return Ok(1);
        }
    }
    Ok(0)
}

/// Calls the pushed function with its key and value, and leaves its result unless that is nil.
fn visit_gives_result(cx: &mut Call<'_>) -> Result<bool> {
    cx.call(2, Some(1))?;
    let result = cx.pop();
    if !result.is_nil() {
        cx.push(result);
    }
    Ok(!result.is_nil())
}
