//! The `io` library.

mod read;
mod stream;

use std::io::{self, SeekFrom};

use self::read::Format;
pub(crate) use self::stream::Streams;
use self::stream::{BUFFER_BYTES, Buffering, SharedStream, Stream};
use super::state::Slot;
use super::system::{describe, return_failure, return_outcome};
use crate::native::{Call, Result, Value};
use crate::number::write_number;

pub(super) fn open(cx: &Call<'_>) -> Result<()> {
    let metatable = cx.new_table(0, 10)?;
    cx.register(
        metatable,
        &[
            ("close", |cx| close(cx, cx.arg(1))),
            ("flush", |cx| flush(cx, &this_file(cx)?)),
            ("lines", |cx| this_file(cx).and_then(|_| return_lines(cx, cx.arg(1), false))),
            ("read", |cx| read(cx, &this_file(cx)?, 2)),
            ("seek", seek),
            ("setvbuf", setvbuf),
            ("write", |cx| write(cx, &this_file(cx)?, 2)),
            ("__gc", finalize),
            ("__tostring", describe_file),
        ],
    )?;
    cx.set_field(metatable, "__index", metatable)?;
    cx.set_field(cx.registry(), "FILE*", metatable)?;
    Slot::FileMetatable.set(cx, metatable)?;

    let library = cx.library(
        "io",
        &[
            ("close", |cx| close(cx, if cx.count() == 0 { Slot::DefaultOutput.get(cx) } else { cx.arg(1) })),
            ("flush", |cx| flush(cx, &default_file(cx, Slot::DefaultOutput)?)),
            ("input", |cx| choose_default(cx, Slot::DefaultInput, b"r")),
            ("lines", lines),
            ("open", open_file),
            ("output", |cx| choose_default(cx, Slot::DefaultOutput, b"w")),
            ("popen", popen),
            ("read", |cx| read(cx, &default_file(cx, Slot::DefaultInput)?, 1)),
            ("tmpfile", |cx| return_file(cx, Stream::temporary(), None)),
            ("type", file_type),
            ("write", |cx| write(cx, &default_file(cx, Slot::DefaultOutput)?, 1)),
        ],
    )?;
    let input = new_file(cx, Stream::standard_input());
    let output = cx.new_userdata(streams(cx).output.clone(), Some(metatable));
    cx.set_field(library, "stdin", input)?;
    cx.set_field(library, "stdout", output)?;
    cx.set_field(library, "stderr", new_file(cx, Stream::standard_error()))?;
    Slot::DefaultInput.set(cx, input)?;
    Slot::DefaultOutput.set(cx, output)
}

pub(crate) fn streams<'c>(cx: &'c Call<'_>) -> std::cell::RefMut<'c, Streams> {
    Slot::Streams.borrow(cx)
}

fn new_file<'c>(cx: &'c Call<'_>, stream: Stream) -> Value<'c> {
    // Files that scripts forget to close must be collected before the system runs out of descriptors.
    cx.charge(BUFFER_BYTES);
    let stream = streams(cx).share(stream);
    cx.new_userdata(stream, Slot::FileMetatable.get(cx).as_table()).into()
}

fn stream_of(file: Value<'_>) -> Option<SharedStream> {
    Some(file.as_userdata()?.borrow_mut::<SharedStream>()?.clone())
}

/// The stream of `file`, which is blamed on the first argument if it is none.
fn check_stream(cx: &Call<'_>, file: Value<'_>) -> Result<SharedStream> {
    stream_of(file).ok_or_else(|| cx.type_error(1, "FILE*"))
}

fn check_open(cx: &Call<'_>, file: Value<'_>) -> Result<SharedStream> {
    let stream = check_stream(cx, file)?;
    if stream.borrow().is_closed() { Err(cx.error("attempt to use a closed file")) } else { Ok(stream) }
}

fn this_file(cx: &Call<'_>) -> Result<SharedStream> {
    check_open(cx, cx.arg(1))
}

fn default_file(cx: &Call<'_>, slot: Slot) -> Result<SharedStream> {
    stream_of(slot.get(cx)).filter(|stream| !stream.borrow().is_closed()).ok_or_else(|| {
        let direction = if matches!(slot, Slot::DefaultInput) { "input" } else { "output" };
        cx.error(format!("standard {direction} file is closed"))
    })
}

fn return_file(cx: &Call<'_>, opened: io::Result<Stream>, name: Option<&[u8]>) -> Result<usize> {
    match opened {
        Ok(stream) => cx.ret(new_file(cx, stream)),
        Err(error) => return_failure(cx, &error, name),
    }
}

fn name_and_mode<'a>(cx: &Call<'a>) -> Result<(&'a [u8], &'a [u8])> {
    Ok((cx.check_string(1)?.bytes(), cx.opt_string(2)?.map_or(b"r", |mode| mode.bytes())))
}

fn open_file(cx: &mut Call<'_>) -> Result<usize> {
    let (name, mode) = name_and_mode(cx)?;
    return_file(cx, Stream::open(name, mode), Some(name))
}

fn popen(cx: &mut Call<'_>) -> Result<usize> {
    let (command, mode) = name_and_mode(cx)?;
    streams(cx).flush_all();
    return_file(cx, Stream::spawn(command, mode), Some(command))
}

/// Opens the file that the first argument names, or raises an error.
fn open_named<'c>(cx: &'c Call<'_>, mode: &[u8]) -> Result<Value<'c>> {
    let name = cx.check_string(1)?.bytes();
    let stream = Stream::open(name, mode).map_err(|error| cx.arg_error(1, describe(&error, Some(name))))?;
    Ok(new_file(cx, stream))
}

fn choose_default(cx: &Call<'_>, slot: Slot, mode: &[u8]) -> Result<usize> {
    if cx.to_string(cx.arg(1))?.is_some() {
        slot.set(cx, open_named(cx, mode)?)?;
    } else if !cx.arg(1).is_nil() {
        this_file(cx)?;
        slot.set(cx, cx.arg(1))?;
    }
    cx.ret(slot.get(cx))
}

fn file_type(cx: &mut Call<'_>) -> Result<usize> {
    let Some(stream) = stream_of(cx.check_any(1)?) else { return cx.ret(Value::NIL) };
    cx.ret(cx.string(if stream.borrow().is_closed() { b"closed file" } else { b"file" })?)
}

fn describe_file(cx: &mut Call<'_>) -> Result<usize> {
    let closed = check_stream(cx, cx.arg(1))?.borrow().is_closed();
    let text = if closed { "file (closed)".to_owned() } else { format!("file ({:#x})", cx.arg(1).address()) };
    cx.ret(cx.string(text.as_bytes())?)
}

fn close(cx: &Call<'_>, file: Value<'_>) -> Result<usize> {
    if file.is_nil() {
        return Err(cx.arg_error(1, "FILE* expected, got nil"));
    }
    let stream = check_open(cx, file)?;
    if stream.borrow().is_standard() {
        cx.push(Value::NIL);
        cx.push(cx.string(b"cannot close standard file")?);
        return Ok(2);
    }
    return_outcome(cx, stream.borrow_mut().close(), None)
}

fn finalize(cx: &mut Call<'_>) -> Result<usize> {
    let stream = check_stream(cx, cx.arg(1))?;
    if !stream.borrow().is_standard() {
        stream.borrow_mut().close().ok();
    }
    Ok(0)
}

fn flush(cx: &Call<'_>, stream: &SharedStream) -> Result<usize> {
    return_outcome(cx, stream.borrow_mut().flush(), None)
}

/// Writes the arguments from `first` on.
fn write(cx: &Call<'_>, stream: &SharedStream, first: usize) -> Result<usize> {
    let (mut outcome, mut numeral) = (Ok(()), Vec::new());
    for position in first..=cx.count() {
        let bytes = if let Some(number) = cx.arg(position).as_number() {
            numeral.clear();
            write_number(&mut numeral, number);
            &numeral
        } else {
            cx.check_string(position)?.bytes()
        };
        outcome = outcome.and_then(|()| stream.borrow_mut().write(bytes));
    }
    return_outcome(cx, outcome, None)
}

fn read_value<'c>(cx: &'c Call<'_>, stream: &SharedStream, format: Format) -> io::Result<Result<Value<'c>>> {
    if stream.borrow().is_standard_input() {
        // A prompt must show before its answer is read.
        let streams = streams(cx);
        if streams.output.borrow().is_line_buffered() {
            streams.flush_output()?;
        }
    }
    stream.borrow_mut().read(|input| format.read(cx, input))
}

/// Reads by the formats in the arguments from `first` on, up to the first that finds nothing.
fn read(cx: &Call<'_>, stream: &SharedStream, first: usize) -> Result<usize> {
    for position in first..=cx.count().max(first) {
        let format = if position > cx.count() { Format::Line } else { Format::of_argument(cx, position)? };
        let value = match read_value(cx, stream, format) {
            Ok(value) => value?,
            Err(error) => return return_failure(cx, &error, None),
        };
        cx.push(value);
        if value.is_nil() {
            break;
        }
    }
    Ok(cx.pushed())
}

fn lines(cx: &mut Call<'_>) -> Result<usize> {
    if !cx.arg(1).is_nil() {
        return return_lines(cx, open_named(cx, b"r")?, true);
    }
    let file = if cx.count() == 0 { Slot::DefaultInput.get(cx) } else { Value::NIL };
    check_open(cx, file)?;
    return_lines(cx, file, false)
}

fn return_lines(cx: &Call<'_>, file: Value<'_>, close_at_end: bool) -> Result<usize> {
    cx.ret(cx.new_function(next_line, &[file, close_at_end.into()]))
}

fn next_line(cx: &mut Call<'_>) -> Result<usize> {
    let stream = stream_of(cx.upvalue(0)).filter(|stream| !stream.borrow().is_closed());
    let stream = stream.ok_or_else(|| cx.error("file is already closed"))?;
    let line = read_value(cx, &stream, Format::Line).map_err(|error| cx.error(describe(&error, None)))??;
    if !line.is_nil() {
        return cx.ret(line);
    }
    if cx.upvalue(1).is_truthy() {
        stream.borrow_mut().close().ok();
    }
    Ok(0)
}

fn seek(cx: &mut Call<'_>) -> Result<usize> {
    let stream = this_file(cx)?;
    let origin = cx.check_option(2, Some("cur"), &["set", "cur", "end"])?;
    let offset = cx.opt_integer(3, 0)?;
    let target = [SeekFrom::Start(offset as u64), SeekFrom::Current(offset), SeekFrom::End(offset)][origin];
    match stream.borrow_mut().seek(target) {
        Ok(position) => cx.ret(position as f64),
        Err(error) => return_failure(cx, &error, None),
    }
}

fn setvbuf(cx: &mut Call<'_>) -> Result<usize> {
    let stream = this_file(cx)?;
    let mode = cx.check_option(2, None, &["no", "full", "line"])?;
    cx.opt_integer(3, 0)?;
    return_outcome(
        cx,
        stream.borrow_mut().set_buffering([Buffering::None, Buffering::Full, Buffering::Line][mode]),
        None,
    )
}
