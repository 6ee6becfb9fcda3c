// A part of spanex.hpp: errors, options, and calls into the C API.
//
// SPDX-License-Identifier: MIT OR Apache-2.0

#ifndef SPANEX_BASE_HPP
#define SPANEX_BASE_HPP

#include "../spanex.h"

#include <cstddef>
#include <cstdint>
#include <exception>
#include <functional>
#include <memory>
#include <new>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>

namespace spanex {

// The version of the library in use.
inline std::string_view version() noexcept { return spanex_version(); }

// Why a call failed. what() says what to do about it.
class error : public std::runtime_error {
public:
    error(spanex_status status, const std::string &message, std::optional<std::size_t> offset = {})
        : std::runtime_error(message), status_(status), offset_(offset) {}

    // A SPANEX_ERROR_*.
    spanex_status status() const noexcept { return status_; }
    // The byte of the pattern at which the fault stands.
    std::optional<std::size_t> offset() const noexcept { return offset_; }

private:
    spanex_status status_;
    std::optional<std::size_t> offset_;
};

// Half-open, in bytes.
struct span {
    std::size_t start = 0, end = 0;

    std::size_t size() const noexcept { return end - start; }
    std::string_view in(std::string_view document) const { return document.substr(start, size()); }

    friend bool operator==(span a, span b) noexcept { return a.start == b.start && a.end == b.end; }
    friend bool operator!=(span a, span b) noexcept { return !(a == b); }
};

// For the calls that make a spanner. A limit that is not set has the library's default.
struct compile_options {
    // SPANEX_FLAG_* values joined by |.
    std::uint32_t flags = 0;
    std::optional<std::size_t> pattern_limit{}, nesting_limit{}, variable_limit{}, size_limit{};
};

enum class algorithm : std::uint32_t { automatic = SPANEX_ALGORITHM_AUTO, matrix = SPANEX_ALGORITHM_MATRIX };

// For the calls that can run long, and for streams.
struct index_options {
    spanex::algorithm algorithm = spanex::algorithm::automatic;
    std::optional<std::size_t> memory_limit{};
    // Return false to end the call with SPANEX_ERROR_CANCELLED. What it throws, the call throws.
    std::function<bool(std::uint64_t done, std::uint64_t total)> progress{};
};

enum class index_form : std::uint32_t { graph = SPANEX_FORM_GRAPH, matrix = SPANEX_FORM_MATRIX };

struct index_stats {
    index_form form;
    std::uint64_t levels, width, bytes;
};

enum class offset_unit : std::uint32_t { characters = SPANEX_UNIT_CHARACTERS, utf16 = SPANEX_UNIT_UTF16 };

// Which mappings spanner::select keeps. SPANEX_SELECT_* says what each means.
enum class selection : std::uint32_t {
    longest = SPANEX_SELECT_LONGEST,
    shortest = SPANEX_SELECT_SHORTEST,
    maximal = SPANEX_SELECT_MAXIMAL,
    minimal = SPANEX_SELECT_MINIMAL,
    disjoint = SPANEX_SELECT_DISJOINT,
};

// As the `max` of spanner::followed_by.
inline constexpr std::uint64_t unbounded = SPANEX_UNBOUNDED;

// Not part of the API.
namespace detail {

struct deleter {
    void operator()(spanex_builder *p) const noexcept { spanex_builder_free(p); }
    void operator()(spanex_compile_options *p) const noexcept { spanex_compile_options_free(p); }
    void operator()(spanex_cursor *p) const noexcept { spanex_cursor_free(p); }
    void operator()(spanex_error *p) const noexcept { spanex_error_free(p); }
    void operator()(spanex_index *p) const noexcept { spanex_index_free(p); }
    void operator()(spanex_index_options *p) const noexcept { spanex_index_options_free(p); }
    void operator()(spanex_offset_map *p) const noexcept { spanex_offset_map_free(p); }
    void operator()(spanex_spanner *p) const noexcept { spanex_spanner_free(p); }
    void operator()(spanex_stream *p) const noexcept { spanex_stream_free(p); }
    void operator()(char *p) const noexcept { spanex_string_free(p); }
};

template <class T> using owned = std::unique_ptr<T, deleter>;
using shared_spanner = std::shared_ptr<const spanex_spanner>;

template <class T> owned<T> own(T *handle) {
    if (!handle) throw std::bad_alloc();
    return owned<T>(handle);
}

inline spanex_status check(spanex_status status, const spanex_error *cause = nullptr) {
    if (status >= 0) return status;
    if (status == SPANEX_ERROR_OUT_OF_MEMORY) throw std::bad_alloc();
    if (!cause) throw error(status, spanex_status_name(status));
    std::uint64_t offset = spanex_error_offset(cause);
    if (offset == SPANEX_UNSET) throw error(status, spanex_error_message(cause));
    throw error(status, spanex_error_message(cause), static_cast<std::size_t>(offset));
}

// Calls a function whose last parameter is the error.
template <class Function, class... Arguments> spanex_status call(Function function, Arguments... arguments) {
    spanex_error *cause = nullptr;
    spanex_status status = function(arguments..., &cause);
    return check(status, owned<spanex_error>(cause).get());
}

// Calls a function whose last parameters are a new handle and the error.
template <class T, class Function, class... Arguments>
owned<T> make(Function function, Arguments... arguments) {
    T *handle = nullptr;
    call(function, arguments..., &handle);
    return owned<T>(handle);
}

inline const std::uint8_t *bytes(std::string_view text) noexcept {
    return reinterpret_cast<const std::uint8_t *>(text.data());
}

inline const char *c_name(const std::string &name) {
    if (name.find('\0') != std::string::npos)
        throw error(SPANEX_ERROR_INVALID_ARGUMENT, "the name of a variable cannot hold NUL");
    return name.c_str();
}

inline std::size_t variable_index(const spanex_spanner *spanner, std::string_view name) {
    for (std::size_t v = 0; const char *known = spanex_spanner_variable_name(spanner, v); v++)
        if (name == known) return v;
    throw error(SPANEX_ERROR_UNKNOWN_VARIABLE, "there is no variable named `" + std::string(name) + "`");
}

inline owned<spanex_compile_options> lower(const compile_options &options) {
    auto lowered = own(spanex_compile_options_new());
    auto set = [&](auto setter, std::optional<std::size_t> limit) {
        if (limit) check(setter(lowered.get(), *limit));
    };
    if (spanex_compile_options_set_flags(lowered.get(), options.flags) < 0)
        throw error(SPANEX_ERROR_INVALID_ARGUMENT, "the flags hold one that is not a SPANEX_FLAG_*");
    set(spanex_compile_options_set_pattern_limit, options.pattern_limit);
    set(spanex_compile_options_set_nesting_limit, options.nesting_limit);
    set(spanex_compile_options_set_variable_limit, options.variable_limit);
    set(spanex_compile_options_set_size_limit, options.size_limit);
    return lowered;
}

// An exception must not unwind through the library, so it cancels the call and waits here.
struct watcher {
    const index_options &options;
    std::exception_ptr thrown;

    static std::int32_t poll(void *data, std::uint64_t done, std::uint64_t total) noexcept {
        auto *self = static_cast<watcher *>(data);
        try {
            return !self->options.progress(done, total);
        } catch (...) {
            self->thrown = std::current_exception();
            return 1;
        }
    }

    // The library's form of the options, which points to this watcher. It is null for the defaults.
    owned<spanex_index_options> lower() {
        if (options.algorithm == algorithm::automatic && !options.memory_limit && !options.progress)
            return nullptr;
        auto lowered = own(spanex_index_options_new());
        check(
            spanex_index_options_set_algorithm(lowered.get(), static_cast<std::uint32_t>(options.algorithm)));
        if (options.memory_limit)
            check(spanex_index_options_set_memory_limit(lowered.get(), *options.memory_limit));
        if (options.progress) check(spanex_index_options_set_progress(lowered.get(), poll, this));
        return lowered;
    }

    // Runs `work`, and throws what the callback threw in place of the cancellation.
    template <class Work> auto watch(Work work) {
        try {
            return work();
        } catch (const error &) {
            if (thrown) std::rethrow_exception(std::exchange(thrown, nullptr));
            throw;
        }
    }
};

// Lends `use` the library's form of the options.
template <class Use> auto with(const index_options &options, Use use) {
    watcher watching{options, nullptr};
    auto lowered = watching.lower();
    return watching.watch([&] { return use(lowered.get()); });
}

} // namespace detail

} // namespace spanex

#endif
