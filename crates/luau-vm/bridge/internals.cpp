// What Luau's public interface does not reach: a running function's position and registers, and a function's file.
#include "bridge.h"

#include "lua.h"

#include "ldebug.h"
#include "lgc.h"
#include "lobject.h"
#include "lstate.h"
#include "lstring.h"
#include "ltm.h"

#include <cstring>
#include <string>
#include <unordered_set>

static Bytes toBytes(const TString* string)
{
    return string ? Bytes({getstr(string), string->len}) : Bytes();
}

std::vector<const void*> nameFiles(lua_State* thread, const Execution& host, const Bytes& chunk)
{
    std::vector<Proto*> pending = {clvalue(thread->top - 1)->l.p};
    std::unordered_set<Proto*> seen;
    while (!pending.empty())
    {
        Proto* proto = pending.back();
        pending.pop_back();
        if (!seen.insert(proto).second)
            continue;
        pending.insert(pending.end(), proto->p, proto->p + proto->sizep);
        for (const TValue* constant = proto->k; constant < proto->k + proto->sizek; constant++)
            if (ttisfunction(constant) && !clvalue(constant)->isC && clvalue(constant)->env == thread->gt)
                pending.push_back(clvalue(constant)->l.p);
        if (Bytes file; host.fileOf(host.context, &chunk, uint32_t(proto->bytecodeid), &file))
        {
            std::string source = "@" + std::string(file.view());
            proto->source = luaS_newlstr(thread, source.data(), source.size());
            luaC_objbarrier(thread, proto, proto->source);
        }
    }
    return {seen.begin(), seen.end()};
}

Step currentStep(lua_State* thread)
{
    Proto* proto = thread->ci->p;
    int pc = pcRel(thread->ci->savedpc, proto);
    Bytes file(toBytes(proto->source).view().substr(1));
    Frame frame{file, toBytes(proto->debugname), luaG_getline(proto, pc)};
    uint32_t level = uint32_t(thread->ci - thread->base_ci - 1), top = uint32_t(thread->top - thread->base);
    return {thread, proto, {}, frame, level, level, uint32_t(proto->bytecodeid), uint32_t(pc), top};
}

// A register that was never written holds an old value. The collector clears those that it does not keep alive.
bool lasm_register(lua_State* thread, uint32_t index, Register* value)
{
    if (index >= thread->ci->p->maxstacksize && thread->base + index >= thread->top)
        return false;
    const TValue* slot = thread->base + index;
    *value = {Tag::Other, {}, uintptr_t(slot->value.p), Bytes(luaT_typenames[ttype(slot)])};
    switch (ttype(slot))
    {
    case LUA_TNIL:
        *value = {Tag::Nil};
        break;
    case LUA_TBOOLEAN:
        *value = {Tag::Boolean, {}, uint64_t(bvalue(slot) != 0)};
        break;
    case LUA_TNUMBER:
    case LUA_TINTEGER:
        *value = {ttisnumber(slot) ? Tag::Number : Tag::Integer};
        std::memcpy(&value->bits, &slot->value, sizeof value->bits);
        break;
    case LUA_TVECTOR:
        *value = {Tag::Vector, {vvalue(slot)[0], vvalue(slot)[1], vvalue(slot)[2]}};
        break;
    case LUA_TSTRING:
        value->tag = Tag::String;
        value->text = toBytes(tsvalue(slot));
        break;
    case LUA_TFUNCTION:
        const Closure* closure = clvalue(slot);
        value->tag = Tag::Function;
        value->text = toBytes(closure->isC ? closure->c.debugname : closure->l.p->debugname);
        break;
    }
    return true;
}
