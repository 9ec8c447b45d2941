// Preloaded into a program, runs its `main` once for each line of standard input, which is one more argument.
// Starting AddressSanitizer takes far longer than a mutant runs, so a worker is forked after that, and does several.
//
// Each answer is a line with the exit status, or minus the signal. A run that takes CPU_MILLISECONDS of processor time
// gets SIGPROF; unlike a timeout, that cuts no run short on a busy machine.
#include <cstdio>
#include <cstdlib>
#include <dlfcn.h>
#include <fcntl.h>
#include <iostream>
#include <string>
#include <sys/mman.h>
#include <sys/time.h>
#include <sys/wait.h>
#include <unistd.h>
#include <vector>

using Main = int (*)(int, char**, char**);
using Hook = void (*)();

// A run that fails leaves its memory behind.
static const size_t runsPerWorker = 50;
static Main programMain;

static void limitTime(int milliseconds)
{
    itimerval limit = {{}, {0, milliseconds * 1000}};
    setitimer(ITIMER_PROF, &limit, nullptr);
}

[[noreturn]] static void work(std::vector<char*> arguments, std::vector<std::string>& lines, size_t& done)
{
    int answers = dup(STDOUT_FILENO), nowhere = open("/dev/null", O_WRONLY);
    dup2(nowhere, STDOUT_FILENO);
    dup2(nowhere, STDERR_FILENO);
    arguments.emplace_back();
    for (size_t runs = 0; runs < runsPerWorker && done < lines.size(); runs++, done++)
    {
        arguments.back() = lines[done].data();
        limitTime(atoi(getenv("CPU_MILLISECONDS")));
        int status = programMain(arguments.size(), arguments.data(), environ);
        limitTime(0);
        dprintf(answers, "%d\n", status);
    }
    _exit(0);
}

static int repeat(int argc, char** argv, char**)
{
    std::vector<std::string> lines;
    for (std::string line; std::getline(std::cin, line);)
        lines.push_back(line);
    void* shared = mmap(nullptr, sizeof(size_t), PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    size_t& done = *static_cast<size_t*>(shared);
    while (done < lines.size())
    {
        pid_t worker = fork();
        if (worker == 0)
            work({argv, argv + argc}, lines, done);
        int status;
        if (worker < 0 || waitpid(worker, &status, 0) < 0)
            return perror("repeat"), 1;
        if (status != 0)
        {
            dprintf(STDOUT_FILENO, "%d\n", WIFSIGNALED(status) ? -WTERMSIG(status) : WEXITSTATUS(status));
            done++;
        }
    }
    return 0;
}

extern "C" int __libc_start_main(Main main, int argc, char** argv, Hook init, Hook fini, Hook loaderFini, void* stackEnd)
{
    programMain = main;
    auto start = reinterpret_cast<decltype(&__libc_start_main)>(dlsym(RTLD_NEXT, "__libc_start_main"));
    return start(repeat, argc, argv, init, fini, loaderFini, stackEnd);
}
