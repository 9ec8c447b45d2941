// Luau's compiler, with every syntax error and its exact place. The C interface gives only the first, and its line.
#include "bridge.h"

#include "Luau/BytecodeBuilder.h"
#include "Luau/Compiler.h"
#include "Luau/Parser.h"

static Range toRange(const Luau::Location& location)
{
    return {location.begin.line, location.begin.column, location.end.line, location.end.column};
}

void lasm_compile(const Bytes* source, const Compilation* compilation)
{
    auto report = [&](const Luau::Location& location, const char* text) {
        Range range = toRange(location);
        Bytes message(text);
        compilation->error(compilation->context, &range, &message);
    };
    try
    {
        Luau::Allocator allocator;
        Luau::AstNameTable names(allocator);
        Luau::ParseOptions parseOptions;
        parseOptions.captureComments = compilation->comment != nullptr;
        Luau::ParseResult parsed = Luau::Parser::parse(source->data, source->size, names, allocator, parseOptions);
        for (const Luau::Comment& comment : parsed.commentLocations)
        {
            Range range = toRange(comment.location);
            compilation->comment(compilation->context, &range);
        }
        for (const Luau::ParseError& error : parsed.errors)
            report(error.getLocation(), error.what());
        if (!parsed.errors.empty())
            return;

        Luau::CompileOptions options;
        options.optimizationLevel = compilation->optimization;
        options.debugLevel = compilation->debug;
        options.typeInfoLevel = compilation->typeInfo;
        options.coverageLevel = compilation->coverage;
        Luau::BytecodeBuilder builder;
        Luau::compileOrThrow(builder, parsed, names, options);
        Bytes chunk(builder.getBytecode());
        compilation->chunk(compilation->context, &chunk);
    }
    catch (const Luau::CompileError& error)
    {
        report(error.getLocation(), error.what());
    }
    catch (const std::bad_alloc&)
    {
        report({}, "there is not enough memory to compile this file");
    }
    catch (const std::exception& error)
    {
        report({}, error.what());
    }
}
