// spanner::scan: when it reads, what it holds, and how it ends.
#include "check.h"

#include <fstream>
#include <spanex.hpp>
#include <sstream>
#include <unistd.h>

using spanex::spanner;

// Gives the piece that `make` returns for each number from 0, and ends at an empty one.
struct source : std::streambuf {
    std::function<std::string(size_t)> make;
    std::string piece;
    size_t reads = 0;
    // Whether it says that the next piece needs no wait.
    bool is_eager = false;
    std::istream input{this};

    explicit source(std::function<std::string(size_t)> pieces) : make(std::move(pieces)) {}
    std::streamsize showmanyc() override { return is_eager; }
    int_type underflow() override {
        piece = make(reads++);
        setg(piece.data(), piece.data(), piece.data() + piece.size());
        return piece.empty() ? traits_type::eof() : traits_type::to_int_type(piece[0]);
    }
};

// Has no buffer, as std::cin has none while it is synchronised with stdio.
struct unbuffered : std::streambuf {
    std::string text;
    size_t at = 0;
    int_type underflow() override {
        return at < text.size() ? traits_type::to_int_type(text[at]) : traits_type::eof();
    }
    int_type uflow() override {
        return at < text.size() ? traits_type::to_int_type(text[at++]) : traits_type::eof();
    }
};

static const char NUMBER[] = R"(\b\d+\b)";

static void check_next(spanex::scanner &scanner, std::string_view text) {
    const spanex::match *m = scanner.next();
    CHECK(m && m->text(0) == text);
}

template <class Thrown> static Thrown thrown_by(spanex::scanner &scanner) {
    try {
        scanner.next();
    } catch (const Thrown &thrown) {
        CHECK(!scanner.next());
        return thrown;
    }
    CHECK(!"it throws");
    abort();
}

static void a_match_comes_before_the_next_wait() {
    for (size_t padding : {0, (64 << 10) - 3, 300000}) {
        source lines([&](size_t n) { return std::string(padding, ' ') + std::to_string(10 + n) + "\n"; });
        spanex::scanner scanner = spanner(NUMBER).scan(lines.input);
        for (size_t n = 0; n < 3; n++) {
            check_next(scanner, std::to_string(10 + n));
            CHECK_EQUAL(lines.reads, n + 1);
        }
    }
}

// The pipe stays open, so a scanner that waited for more would never return.
static void a_pipe_is_not_waited_for() {
    int ends[2];
    CHECK(pipe(ends) == 0);
    std::ifstream input("/dev/fd/" + std::to_string(ends[0]));
    spanex::scanner scanner = spanner(NUMBER).scan(input);
    CHECK(write(ends[1], "1 2", 3) == 3);
    check_next(scanner, "1");
    CHECK(write(ends[1], "3 4", 3) == 3);
    check_next(scanner, "23");
    close(ends[1]);
    check_next(scanner, "4");
    CHECK(!scanner.next() && input.eof() && !input.fail());
    close(ends[0]);
}

static void a_read_error_follows_the_matches() {
    source failing([](size_t n) -> std::string { return n == 0 ? "1 2 3" : throw 42; });
    failing.is_eager = true;
    failing.input.exceptions(std::ios::badbit);
    spanex::scanner scanner = spanner(NUMBER).scan(failing.input);
    check_next(scanner, "1");
    // The 3 is undecided, since the input did not end.
    check_next(scanner, "2");
    CHECK_EQUAL(thrown_by<int>(scanner), 42);
    CHECK(failing.input.bad());

    std::ifstream missing("tests/no such file");
    scanner = spanner("a*").scan(missing);
    CHECK(strstr(thrown_by<std::ios_base::failure>(scanner).what(), "has failed"));
}

static void the_end_is_no_error() {
    std::istringstream input("1");
    input.exceptions(std::ios::eofbit | std::ios::failbit);
    spanex::scanner scanner = spanner(NUMBER).scan(input);
    check_next(scanner, "1");
    spanex::scanner moved = std::move(scanner);
    CHECK(!moved.next() && !moved.next() && input.eof());
    try {
        scanner.next();
        CHECK(!"it throws");
    } catch (const spanex::error &error) {
        CHECK_STATUS(error.status(), SPANEX_ERROR_NULL_ARGUMENT);
    }
}

static void an_endless_match_meets_the_limit() {
    source endless([](size_t n) { return n == 0 ? "<a> <" : std::string(50000, 'a'); });
    spanex::scanner scanner = spanner("<a*>").scan(endless.input, {{}, 2 << 20});
    check_next(scanner, "<a>");
    CHECK_STATUS(thrown_by<spanex::error>(scanner).status(), SPANEX_ERROR_MEMORY_LIMIT);
    CHECK(endless.reads < 50);
}

// The limit is on both the stream and the text that the scanner holds.
static void a_long_input_takes_bounded_memory(bool is_eager) {
    constexpr size_t pieces = 4000, len = 8000;
    // Each number starts in one piece and ends in the next.
    source numbers([](size_t n) {
        return n > pieces ? "" : "0" + std::string(len - 7, ' ') + std::to_string(100000 + n);
    });
    numbers.is_eager = is_eager;
    std::vector<spanex::match> kept;
    size_t seen = 0;
    for (const spanex::match &m : spanner(R"(\b\d{7}\b)").scan(numbers.input, {{}, 8 << 20})) {
        CHECK(m.text(0) == std::to_string(100000 + seen) + "0");
        CHECK_EQUAL(m[0]->end, (seen + 1) * len + 1);
        if (seen++ % 1000 == 0) kept.push_back(m);
    }
    CHECK_EQUAL(seen, pieces);
    for (size_t i = 0; i < kept.size(); i++)
        CHECK(kept[i].text("match") == std::to_string(100000 + 1000 * i) + "0");
}

static void a_window_keeps_only_what_is_needed() {
    spanex::detail::window window;
    window.renew(0, 6);
    window.end += std::string_view("abcdef").copy(window.at(0), 6);
    spanex::detail::window shared = window;
    window.renew(4, 1);
    CHECK(window.origin == 4 && window.room == 3 && std::string_view(window.at(4), 2) == "ef");
    CHECK(std::string_view(shared.at(0), 6) == "abcdef");
}

static void reads_of_one_byte_take_linear_time() {
    unbuffered buffer;
    buffer.text = "<" + std::string(20000, 'a') + ">";
    std::istream input(&buffer);
    spanex::scanner scanner = spanner("<a*>").scan(input);
    check_next(scanner, buffer.text);
    CHECK(!scanner.next());

    constexpr uint64_t len = 1 << 20;
    spanex::detail::flush_budget budget;
    uint64_t read_again = 0, last_flush = 0;
    for (uint64_t undecided = 1; undecided <= len; undecided++) {
        budget.earn(1);
        if (budget.spend(undecided)) read_again += last_flush = undecided;
        CHECK(undecided - last_flush <= undecided / 64);
    }
    CHECK(read_again < 2000 * len);
}

int main() {
    a_match_comes_before_the_next_wait();
    a_pipe_is_not_waited_for();
    a_read_error_follows_the_matches();
    the_end_is_no_error();
    an_endless_match_meets_the_limit();
    a_long_input_takes_bounded_memory(false);
    a_long_input_takes_bounded_memory(true);
    a_window_keeps_only_what_is_needed();
    reads_of_one_byte_take_linear_time();
}
