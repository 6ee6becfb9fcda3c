// Runs the tests one by one. `SPANEX_ONLY=limit` runs only those whose name holds that word.
#ifndef SPANEX_TESTS_RUNNER_HPP
#define SPANEX_TESTS_RUNNER_HPP

#include "check.h"

#include <csignal>
#include <string>
#include <unistd.h>

// A search that is not stopped shows as a test that does not end. The bound is far above any test's time.
constexpr unsigned SECONDS_FOR_A_TEST = 180;

inline int passed;
inline std::string timeout_message;

template <class Test> void run_test(const std::string &call, Test test) {
    std::string name = call.substr(0, call.find('('));
    const char *only = getenv("SPANEX_ONLY");
    if (only && name.find(only) == std::string::npos) return;
    timeout_message = "FAILED: " + name + " did not end\n";
    signal(SIGALRM, [](int) {
        [[maybe_unused]] ssize_t written =
            write(STDERR_FILENO, timeout_message.data(), timeout_message.size());
        _exit(1);
    });
    alarm(SECONDS_FOR_A_TEST);
    test();
    alarm(0);
    passed++;
    printf("ok: %s\n", name.c_str());
    fflush(stdout);
}

#define RUN(call) run_test(#call, [&] { call; })

inline void report(const std::string &suite) {
    CHECK(passed > 0);
    printf("%s: %d passed, 0 failed\n", suite.c_str(), passed);
}

#endif
