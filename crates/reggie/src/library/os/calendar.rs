//! `os.date` and `os.time`: C's `strftime` and `mktime`, in the C locale.

use jiff::civil::{Date, DateTime};
use jiff::tz::{Offset, TimeZone};
use jiff::{SignedDuration, Timestamp, ZonedDateTime};

use crate::library::buffer::append;
use crate::native::{Call, Result, Table, Value};
use crate::text::c_string;

pub(super) fn date(cx: &mut Call<'_>) -> Result<usize> {
    let format = cx.opt_string(1)?.map_or(&b"%c"[..], |format| c_string(format.bytes()));
    let (zone, mut format) =
        format.strip_prefix(b"!").map_or_else(|| (TimeZone::system(), format), |rest| (TimeZone::UTC, rest));
    let universal = cx.opt_string(1)?.is_some_and(|format| format.bytes().starts_with(b"!"));
    let Ok(time) = Timestamp::from_second(cx.opt_integer(2, Timestamp::now().as_second())?) else {
        return cx.ret(Value::NIL);
    };
    let time = time.to_zoned_datetime(zone);
    if format == b"*t" {
        return cx.ret(date_table(cx, &time)?);
    }
    let mut out = Vec::new();
    while let Some((&byte, rest)) = format.split_first() {
        format = rest;
        match rest {
            [b'Z', ..] if byte == b'%' && universal => append(cx, &mut out, b"GMT")?,
            [letter, ..] if byte == b'%' => match conversion(&time, *letter) {
                Some(text) => append(cx, &mut out, text.as_bytes())?,
                None => append(cx, &mut out, &[b'%', *letter])?,
            },
            _ => {
                append(cx, &mut out, &[byte])?;
                continue;
            }
        }
        format = &rest[1..];
    }
    cx.ret(cx.string(&out)?)
}

/// What `%` and `letter` stand for.
fn conversion(time: &ZonedDateTime, letter: u8) -> Option<String> {
    let single = [b'%', letter];
    let format: &[u8] = match letter {
        b'c' => b"%a %b %e %H:%M:%S %-Y",
        b'D' | b'x' => return Some(format!("{}/{}", time.strftime("%m/%d"), conversion(time, b'y')?)),
        b'r' => b"%I:%M:%S %p",
        b'X' => b"%H:%M:%S",
        b'F' => b"%-Y-%m-%d",
        b'Y' => b"%-Y",
        b'G' => b"%-G",
        b'C' => return Some(time.year().div_euclid(100).to_string()),
        b'y' => return Some(format!("{:02}", time.year().rem_euclid(100))),
        b'g' => return Some(format!("{:02}", time.date().iso_week_date().year().rem_euclid(100))),
        _ if b"aAbBdehHIjklmMnpPRsStTuUVwWzZ%".contains(&letter) => &single,
        _ => return None,
    };
    jiff::fmt::strtime::format(format, time).ok()
}

fn date_table<'c>(cx: &'c Call<'_>, time: &ZonedDateTime) -> Result<Table<'c>> {
    let table = cx.new_table(0, 9)?;
    let fields: [(&str, i32); 8] = [
        ("sec", time.second().into()),
        ("min", time.minute().into()),
        ("hour", time.hour().into()),
        ("day", time.day().into()),
        ("month", time.month().into()),
        ("year", time.year().into()),
        ("wday", time.weekday().to_sunday_one_offset().into()),
        ("yday", time.day_of_year().into()),
    ];
    for (name, value) in fields {
        cx.set_field(table, name, value)?;
    }
    cx.set_field(table, "isdst", time.time_zone().to_offset_info(time.timestamp()).dst().is_dst())?;
    Ok(table)
}

pub(super) fn time(cx: &mut Call<'_>) -> Result<usize> {
    if cx.arg(1).is_nil() {
        return cx.ret(Timestamp::now().as_second());
    }
    cx.check_table(1)?;
    let mut seconds = 0;
    for (name, default, unit) in
        [("sec", Some(0), 1), ("min", Some(0), 60), ("hour", Some(12), 3600), ("day", None, 86_400)]
    {
        seconds += number_field(cx, name, default)? * unit;
    }
    let months = number_field(cx, "month", None)? - 1 + 12 * number_field(cx, "year", None)?;
    let summer = field(cx, "isdst").map(|flag| (!flag.is_nil()).then_some(flag.is_truthy()))?;
    let time = civil_time(months, seconds - 86_400).and_then(|civil| timestamp(civil, summer));
    // C's value for failure is also a time, one second before 1970.
    cx.ret(time.map(Timestamp::as_second).filter(|&second| second != -1).map_or(Value::NIL, Value::from))
}

fn field<'c>(cx: &'c mut Call<'_>, name: &str) -> Result<Value<'c>> {
    cx.push(cx.arg(1));
    cx.push(cx.string(name.as_bytes())?);
    cx.index()?;
    Ok(cx.pop())
}

fn number_field(cx: &mut Call<'_>, name: &str, default: Option<i64>) -> Result<i64> {
    let given = field(cx, name)?.to_number().map(|number| i64::from(number as i64 as i32));
    given.or(default).ok_or_else(|| cx.error(format!("field '{name}' missing in date table")))
}

/// The time that is `seconds` after the start of a month, which is counted from the year 0.
fn civil_time(months: i64, seconds: i64) -> Option<DateTime> {
    let first = Date::new(months.div_euclid(12).try_into().ok()?, months.rem_euclid(12) as i8 + 1, 1).ok()?;
    DateTime::from(first).checked_add(SignedDuration::from_secs(seconds)).ok()
}

/// When local clocks show `civil`. `summer` says whether they are on summer time, even against the calendar.
fn timestamp(civil: DateTime, summer: Option<bool>) -> Option<Timestamp> {
    let zone = TimeZone::system();
    let likely = zone.to_timestamp(civil).ok()?;
    let info = zone.to_offset_info(likely);
    let Some(summer) = summer.filter(|&summer| summer != info.dst().is_dst()) else { return Some(likely) };
    let mut neighbours = zone.following(likely).take(1).chain(zone.preceding(likely).take(2));
    let offset = match neighbours.find(|transition| transition.dst().is_dst() == summer) {
        Some(transition) if transition.timestamp().duration_since(likely).abs().as_hours() < 24 * 366 => {
            transition.offset()
        }
        _ => Offset::from_seconds(info.offset().seconds() + if summer { 3600 } else { -3600 }).ok()?,
    };
    offset.to_timestamp(civil).ok()
}
