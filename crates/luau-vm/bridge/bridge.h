// What Rust and C++ pass to each other. src/ffi.rs declares the same, field for field.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>
#include <vector>

struct lua_State;

// Borrowed bytes.
struct Bytes
{
    const char* data = "";
    size_t size = 0;

    Bytes() = default;
    Bytes(std::string_view text) : data(text.data()), size(text.size()) {}
    std::string_view view() const { return {data, size}; }
};

// Lines and byte columns, counted from 0.
struct Range
{
    uint32_t line, column, endLine, endColumn;
};

struct Compilation
{
    int optimization, debug, typeInfo, coverage;
    void* context;
    void (*chunk)(void* context, const Bytes* chunk);
    void (*error)(void* context, const Range* range, const Bytes* message);
    void (*comment)(void* context, const Range* range); // may be null
};

// A function that is running. The line is 0 if the chunk has none, and -1 for a built-in function.
struct Frame
{
    Bytes file, function;
    int line;
};

// The instruction that `thread` is about to execute.
struct Step
{
    lua_State* thread;
    const void* function;
    Bytes chunk;
    Frame frame;
    uint32_t depth, level, proto, pc, top;
};

enum class Tag : uint32_t { Nil, Boolean, Number, Integer, Vector, String, Function, Other };

// A register. `text` is a string's content, a function's name, or the name of any other type.
struct Register
{
    Tag tag;
    float vector[3];
    uint64_t bits; // of a boolean, number or integer, or else an address
    Bytes text;
};

enum class Outcome : uint32_t { Finished, Failed, NotLoaded, OutOfMemory, Stopped, NoNativeCode };

struct Execution
{
    Bytes name, chunk;
    const Bytes* arguments;
    size_t argumentCount;
    size_t maxMemory;
    bool sandbox, native, printResults;
    const bool* stop; // set from another thread; may be null
    void* context;
    // Each returns whether it succeeded. A reply is the result or the error, and lasts until the next call.
    bool (*print)(void* context, const Bytes* line);
    bool (*find)(void* context, const Bytes* from, const Bytes* path, Bytes* reply);
    bool (*load)(void* context, const Bytes* name, Bytes* reply);
    bool (*fileOf)(void* context, const Bytes* name, uint32_t proto, Bytes* reply);
    bool (*step)(void* context, const Step* step); // may be null
    // A failure is told as one message, and then its frames from the innermost. A null frame stands for a gap.
    void (*message)(void* context, const Bytes* message);
    void (*frame)(void* context, const Frame* frame);
};

extern "C" void lasm_compile(const Bytes* source, const Compilation* compilation);
extern "C" Outcome lasm_run(const Execution* execution);
extern "C" bool lasm_register(lua_State* thread, uint32_t index, Register* value);
extern "C" void lasm_exit_on_crash(const Bytes* message);

// Gives the functions of the chunk that was just loaded the files that the host knows for them, and returns them.
std::vector<const void*> nameFiles(lua_State* thread, const Execution& host, const Bytes& chunk);

// Describes the instruction that `thread` is about to execute, from inside the step hook. It knows
// neither the chunk nor the depth of other threads.
Step currentStep(lua_State* thread);
