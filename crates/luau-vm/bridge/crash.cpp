// Turns a crash of the VM into a message and an exit status.
#include "bridge.h"

#include <csignal>
#include <cstdlib>

#ifdef _WIN32
#include <io.h>
#else
#include <unistd.h>
#endif

static Bytes lastWords;

// The heap may be damaged, so this uses only calls that are safe in a signal handler.
static void onCrash(int)
{
    [[maybe_unused]] auto written = write(2, lastWords.data, unsigned(lastWords.size));
    std::_Exit(1);
}

void lasm_exit_on_crash(const Bytes* message)
{
    lastWords = *message;
#ifdef _WIN32
    for (int number : {SIGSEGV, SIGILL, SIGFPE, SIGABRT})
        std::signal(number, onCrash);
#else
    // Rust gives each of its threads a spare stack, which serves when the crash is a stack overflow.
    struct sigaction action = {};
    action.sa_handler = onCrash;
    action.sa_flags = SA_ONSTACK;
    for (int number : {SIGSEGV, SIGILL, SIGFPE, SIGABRT, SIGBUS, SIGTRAP})
        sigaction(number, &action, nullptr);
#endif
}
