// Runs one program in a VM of its own, with `print` and `require` served by the host.
//
// Luau's errors are C++ exceptions. The host's functions never raise one, so none passes through Rust.
#include "bridge.h"

#include "Luau/CodeGen.h"
#include "Luau/Common.h"
#include "lua.h"
#include "lualib.h"

#include <algorithm>
#include <atomic>
#include <cstdlib>
#include <string>
#include <unordered_map>
#include <vector>

LUAU_FASTFLAG(DebugLuauUserDefinedClassesRuntime)
LUAU_FASTFLAG(LuauCodeGenFastpcall)
LUAU_FASTFLAG(LuauFastpcall)
LUAU_FASTFLAG(LuauIntegerLibrary)

namespace
{

// A traceback keeps this many of its innermost frames, and as many of its outermost.
const int kTracebackEnds = 10;

const char kModules[] = "_MODULES";

struct Session
{
    const Execution& host;
    size_t memory = 0;
    // The collector knows nothing of the limit, so garbage is collected early when memory use passes this.
    size_t collectAt = 0;
    bool reachedLimit = false;
    bool stopped = false;
    bool loaded = false;
    // The main chunk and the modules that have not returned yet, outermost first.
    std::vector<std::string> loading;
    // The call depth of the last step, and the depth at which each running coroutine starts.
    uint32_t depth = 0;
    std::vector<uint32_t> coroutineDepths = {0};
    std::unordered_map<const void*, std::string> chunkOf;
};

Session& sessionOf(lua_State* L)
{
    return *static_cast<Session*>(lua_callbacks(L)->userdata);
}

Bytes stringAt(lua_State* L, int index)
{
    Bytes text;
    text.data = luaL_checklstring(L, index, &text.size);
    return text;
}

[[noreturn]] void fail(lua_State* L, const Bytes& message)
{
    luaL_error(L, "%.*s", int(message.size), message.data);
}

// Limits

void* allocate(void* userdata, void* block, size_t oldSize, size_t newSize)
{
    Session& session = *static_cast<Session*>(userdata);
    if (newSize > oldSize && newSize - oldSize > session.host.maxMemory - session.memory)
    {
        session.reachedLimit = true;
        return nullptr;
    }
    void* result = newSize ? std::realloc(block, newSize) : (std::free(block), nullptr);
    if (result || !newSize)
        session.memory += newSize - oldSize;
    return result;
}

// Once stopped, a program gets an error at every call and loop, so catching it is of no use.
void checkStop(lua_State* L)
{
    Session& session = sessionOf(L);
    if (auto stop = reinterpret_cast<const std::atomic<bool>*>(session.host.stop))
        session.stopped |= stop->load(std::memory_order_relaxed);
    if (session.stopped)
    {
        lua_rawcheckstack(L, 1);
        lua_pushliteral(L, "the program was stopped");
        lua_error(L);
    }
}

void interrupt(lua_State* L, int collectorState)
{
    if (collectorState >= 0)
        return;
    checkStop(L);
    Session& session = sessionOf(L);
    if (session.memory > session.collectAt)
    {
        lua_gc(L, LUA_GCCOLLECT, 0);
        size_t limit = session.host.maxMemory;
        session.collectAt = session.memory + std::max((limit - session.memory) / 2, limit / 16);
    }
}

void stop(lua_State* L)
{
    sessionOf(L).stopped = true;
    lua_callbacks(L)->interrupt = interrupt;
    checkStop(L);
}

// Tracing

void step(lua_State* L, lua_Debug*)
{
    Session& session = sessionOf(L);
    checkStop(L);
    Step step = currentStep(L);
    step.chunk = Bytes(session.chunkOf[step.function]);
    // The main thread's first frame is `start`.
    step.depth += session.coroutineDepths.back() - (L == lua_mainthread(L));
    session.depth = step.depth;
    if (!session.host.step(session.host.context, &step))
        lua_callbacks(L)->debugstep = nullptr;
}

void enableTracing(lua_State* L)
{
    lua_singlestep(L, true);
    lua_callbacks(L)->debugstep = step;
    lua_callbacks(L)->preresume = [](lua_State* L) { sessionOf(L).coroutineDepths.push_back(sessionOf(L).depth + 1); };
    lua_callbacks(L)->postresume = [](lua_State* L) { sessionOf(L).coroutineDepths.pop_back(); };
}

// The globals that Luau leaves to its host

int print(lua_State* L)
{
    std::string line;
    for (int index = 1, count = lua_gettop(L); index <= count; index++)
    {
        size_t size;
        const char* text = luaL_tolstring(L, index, &size);
        line.append(index > 1, '\t').append(text, size);
        lua_pop(L, 1);
    }
    Bytes bytes(line += '\n');
    const Execution& host = sessionOf(L).host;
    if (!host.print(host.context, &bytes))
        stop(L);
    return 0;
}

int collectGarbage(lua_State* L)
{
    static const char* const options[] = {"collect", "count", nullptr};
    if (luaL_checkoption(L, 1, "collect", options) == 0)
        return lua_gc(L, LUA_GCCOLLECT, 0), 0;
    lua_pushinteger(L, lua_gc(L, LUA_GCCOUNT, 0));
    return 1;
}

// Pushes the chunk's main function. In a sandbox it gets globals of its own, over the shared read-only ones.
void pushChunk(lua_State* L, const Bytes& name, const Bytes& chunk)
{
    const Execution& host = sessionOf(L).host;
    lua_State* loader = lua_newthread(lua_mainthread(L));
    if (L != lua_mainthread(L))
        lua_xmove(lua_mainthread(L), L, 1);
    if (host.sandbox)
        luaL_sandboxthread(loader);
    int failed = luau_load(loader, ("@" + std::string(name.view())).c_str(), chunk.data, chunk.size, 0);
    // A chunk with a bad constant reports success, and leaves a message.
    failed |= !lua_isfunction(loader, -1);
    if (!failed)
        for (const void* function : nameFiles(loader, host, name))
            if (host.step)
                sessionOf(L).chunkOf[function] = name.view();
    lua_xmove(loader, L, 1);
    lua_remove(L, -2);
    if (failed)
        lua_error(L);
    if (host.native)
        Luau::CodeGen::compile(L, -1, Luau::CodeGen::CodeGen_ColdFunctions);
}

// The chunk of the nearest Luau function on the stack. There is none when `require` is itself a coroutine's body.
std::string callingChunk(lua_State* L)
{
    lua_Debug info;
    for (int level = 1; lua_getinfo(L, level, "s", &info); level++)
        if (info.source[0] == '@')
            return info.source + 1;
    return sessionOf(L).loading.back();
}

int require(lua_State* L)
{
    Session& session = sessionOf(L);
    std::string caller = callingChunk(L);
    Bytes from(caller), path = stringAt(L, 1), reply;
    if (!session.host.find(session.host.context, &from, &path, &reply))
        fail(L, reply);
    std::string module(reply.view());

    // A result is kept in a table of its own, since it may be nil.
    luaL_findtable(L, LUA_REGISTRYINDEX, kModules, 0);
    if (lua_rawgetfield(L, -1, module.c_str()) == LUA_TTABLE)
        return lua_rawgeti(L, -1, 1), 1;
    lua_pop(L, 1);

    if (auto first = std::find(session.loading.begin(), session.loading.end(), module); first != session.loading.end())
    {
        std::string cycle = "modules require each other in a cycle: ";
        std::for_each(first, session.loading.end(), [&](const std::string& name) { cycle += name + " -> "; });
        fail(L, Bytes(cycle + module));
    }
    Bytes name(module);
    if (!session.host.load(session.host.context, &name, &reply))
        fail(L, reply);
    lua_createtable(L, 1, 0);
    pushChunk(L, name, reply);

    struct Loading
    {
        Session& session;
        ~Loading() { session.loading.pop_back(); }
    };
    session.loading.push_back(module);
    Loading untilReturnOrError{session};
    lua_call(L, 0, 1);

    lua_rawseti(L, -2, 1);
    lua_pushvalue(L, -1);
    lua_rawsetfield(L, -3, module.c_str());
    return lua_rawgeti(L, -1, 1), 1;
}

// The run

// Tells the host about an error while its frames are still on the stack.
int reportError(lua_State* L)
{
    const Execution& host = sessionOf(L).host;
    int outermost = lua_stackdepth(L) - 2;
    Bytes message;
    message.data = luaL_tolstring(L, 1, &message.size);
    host.message(host.context, &message);
    for (int level = 1; level <= outermost; level++)
    {
        lua_Debug info;
        if (level > kTracebackEnds && level < outermost - kTracebackEnds)
        {
            host.frame(host.context, nullptr);
            level = outermost - kTracebackEnds;
        }
        else if (lua_getinfo(L, level, "sln", &info))
        {
            Frame frame{Bytes(info.source + 1), Bytes(info.name ? info.name : ""), info.currentline};
            host.frame(host.context, &frame);
        }
    }
    return 1;
}

int start(lua_State* L)
{
    Session& session = sessionOf(L);
    const Execution& host = session.host;
    const luaL_Reg globals[] = {{"print", print}, {"require", require}, {"collectgarbage", collectGarbage}, {}};
    luaL_openlibs(L);
    lua_pushvalue(L, LUA_GLOBALSINDEX);
    luaL_register(L, nullptr, globals);
    lua_settop(L, 0);
    if (host.sandbox)
        luaL_sandbox(L);

    pushChunk(L, host.name, host.chunk);
    session.loaded = true;
    session.loading.emplace_back(host.name.view());
    luaL_checkstack(L, int(std::min<size_t>(host.argumentCount, LUAI_MAXCSTACK)), "too many arguments");
    for (size_t index = 0; index < host.argumentCount; index++)
        lua_pushlstring(L, host.arguments[index].data, host.arguments[index].size);
    lua_call(L, int(host.argumentCount), LUA_MULTRET);
    lua_rawcheckstack(L, LUA_MINSTACK);
    return host.printResults && lua_gettop(L) ? print(L) : 0;
}

int startProtected(lua_State* L)
{
    lua_pushcfunction(L, reportError, nullptr);
    lua_pushcfunction(L, start, nullptr);
    return lua_pcall(L, 0, 0, -2);
}

// Without these, chunks of versions 8, 10 and 14 load but do not work. None of them changes the compiler's output.
bool enableEveryVersion()
{
    FFlag::DebugLuauUserDefinedClassesRuntime.value = true;
    FFlag::LuauCodeGenFastpcall.value = true;
    FFlag::LuauFastpcall.value = true;
    FFlag::LuauIntegerLibrary.value = true;
    return true;
}

} // namespace

Outcome lasm_run(const Execution* host)
{
    [[maybe_unused]] static const bool once = enableEveryVersion();
    if (host->native && !Luau::CodeGen::isSupported())
        return Outcome::NoNativeCode;

    Session session{*host};
    session.collectAt = host->maxMemory / 2;
    lua_State* L = lua_newstate(allocate, &session);
    if (!L)
        return Outcome::OutOfMemory;
    lua_callbacks(L)->userdata = &session;
    if (host->stop || host->maxMemory != SIZE_MAX)
        lua_callbacks(L)->interrupt = interrupt;
    if (host->step)
        enableTracing(L);
    if (host->native)
        Luau::CodeGen::create(L);

    int status = LUA_ERRMEM;
    try
    {
        status = startProtected(L);
    }
    catch (const std::exception&)
    {
        // Only an allocation can fail outside the protected call.
    }
    const char* message = status != LUA_OK && lua_gettop(L) && lua_type(L, -1) == LUA_TSTRING ? lua_tostring(L, -1) : "";
    bool lackedMemory = status == LUA_ERRMEM || std::string_view(message).find("not enough memory") != std::string_view::npos;
    lua_close(L);

    if (session.stopped)
        return Outcome::Stopped;
    if (status == LUA_OK)
        return Outcome::Finished;
    if (status == LUA_ERRMEM || (lackedMemory && session.reachedLimit))
        return Outcome::OutOfMemory;
    return session.loaded ? Outcome::Failed : Outcome::NotLoaded;
}
