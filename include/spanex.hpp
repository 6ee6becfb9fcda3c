// spanex for C++17: spanex.h, with ownership, exceptions and ranges.
//
//     spanex::spanner pairs(R"((?<key>\w+)=(?<value>\w+))");
//     for (const spanex::mapping &m : pairs.index(text))
//         std::cout << m["key"]->in(text) << '\n';
//
// - A call that fails throws spanex::error, or std::bad_alloc.
// - Objects may be destroyed in any order, and none refers to a pattern or a document.
// - Spanners and indexes are cheap to copy, and any number of threads may use one at once.
//
// spanex.h says more about each call.
//
// SPDX-License-Identifier: MIT OR Apache-2.0

#ifndef SPANEX_HPP
#define SPANEX_HPP

#include "spanex.h"

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <exception>
#include <functional>
#include <initializer_list>
#include <iterator>
#include <memory>
#include <new>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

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

// For the calls that can run long.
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
};

// Lends `use` the library's form of the options.
template <class Use> auto with(const index_options &options, Use use) {
    if (options.algorithm == algorithm::automatic && !options.memory_limit && !options.progress)
        return use(nullptr);
    auto lowered = own(spanex_index_options_new());
    watcher watching{options, nullptr};
    check(spanex_index_options_set_algorithm(lowered.get(), static_cast<std::uint32_t>(options.algorithm)));
    if (options.memory_limit)
        check(spanex_index_options_set_memory_limit(lowered.get(), *options.memory_limit));
    if (options.progress) check(spanex_index_options_set_progress(lowered.get(), watcher::poll, &watching));
    try {
        return use(lowered.get());
    } catch (const error &) {
        if (watching.thrown) std::rethrow_exception(watching.thrown);
        throw;
    }
}

} // namespace detail

// A span for each variable, or none for one that is unset. A copy outlives its cursor.
class mapping {
public:
    // The number of variables, set or not.
    std::size_t size() const noexcept { return row_.size() / 2; }

    // Both throw SPANEX_ERROR_UNKNOWN_VARIABLE if the spanner has no such variable.
    std::optional<span> operator[](std::size_t variable) const {
        if (variable >= size())
            throw error(SPANEX_ERROR_UNKNOWN_VARIABLE, "there is no variable " + std::to_string(variable));
        std::uint64_t start = row_[2 * variable], end = row_[2 * variable + 1];
        if (start == SPANEX_UNSET) return std::nullopt;
        return span{static_cast<std::size_t>(start), static_cast<std::size_t>(end)};
    }
    std::optional<span> operator[](std::string_view name) const {
        return (*this)[detail::variable_index(spanner_.get(), name)];
    }

private:
    friend class cursor;
    explicit mapping(detail::shared_spanner spanner)
        : spanner_(std::move(spanner)), row_(2 * spanex_spanner_variable_count(spanner_.get())) {}

    detail::shared_spanner spanner_;
    std::vector<std::uint64_t> row_;
};

// A place in the mappings of an index, for one thread at a time.
class cursor {
public:
    // The next mapping in document order, or null after the last. The next call overwrites it.
    const mapping *next() {
        if ((taken_ == fetched_ || !handle_) && !fetch()) return nullptr;
        std::size_t width = current_.row_.size();
        std::copy_n(batch_.data() + width * taken_++, width, current_.row_.data());
        return &current_;
    }

    // Moves so that the next mapping is the n-th, from 0, and says whether there is one.
    bool seek(std::uint64_t n, const index_options &options = {}) {
        spanex_status status = detail::with(options, [&](const spanex_index_options *lowered) {
            return detail::call(spanex_cursor_seek, handle_.get(), n, lowered);
        });
        taken_ = fetched_ = 0;
        return status == SPANEX_OK;
    }

    // An input iterator. All the iterators of a cursor share its place.
    class iterator {
    public:
        using iterator_category = std::input_iterator_tag;
        using value_type = mapping;
        using difference_type = std::ptrdiff_t;
        using pointer = const mapping *;
        using reference = const mapping &;

        iterator() = default;
        reference operator*() const noexcept { return *at_; }
        pointer operator->() const noexcept { return at_; }
        iterator &operator++() {
            at_ = cursor_->next();
            return *this;
        }
        // For `*it++`, which must give the mapping that the step overwrites.
        std::optional<mapping> operator++(int) {
            std::optional<mapping> before = *at_;
            ++*this;
            return before;
        }
        friend bool operator==(const iterator &a, const iterator &b) noexcept { return a.at_ == b.at_; }
        friend bool operator!=(const iterator &a, const iterator &b) noexcept { return a.at_ != b.at_; }

    private:
        friend class cursor;
        friend class index;
        explicit iterator(std::shared_ptr<cursor> source)
            : cursor_(std::move(source)), at_(cursor_->next()) {}

        std::shared_ptr<cursor> cursor_;
        const mapping *at_ = nullptr;
    };

    // The mappings that are left. The iterator does not own the cursor.
    iterator begin() { return iterator(std::shared_ptr<cursor>(std::shared_ptr<cursor>(), this)); }
    iterator end() const noexcept { return {}; }

private:
    friend class index;
    cursor(const spanex_index *source, detail::shared_spanner spanner) : current_(std::move(spanner)) {
        spanex_cursor *handle = nullptr;
        detail::check(spanex_cursor_new(source, &handle));
        handle_.reset(handle);
    }

    // Batches grow, so that a few mappings cost little and many share the cost of a call.
    bool fetch() {
        constexpr std::size_t first_rows = 8, most_positions = 2048;
        std::size_t width = current_.row_.size();
        std::size_t room = std::min(std::max(2 * fetched_, first_rows), most_positions / (width + 1) + 1);
        if (batch_.size() < room * width) batch_.resize(room * width);
        taken_ = fetched_ = 0;
        return detail::check(spanex_cursor_next_batch(handle_.get(), batch_.data(), room, &fetched_)) ==
               SPANEX_OK;
    }

    detail::owned<spanex_cursor> handle_;
    mapping current_;
    std::vector<std::uint64_t> batch_;
    std::size_t taken_ = 0, fetched_ = 0;
};

// All the mappings of a spanner on a document. Each loop over it starts from the first.
class index {
public:
    using iterator = spanex::cursor::iterator;

    spanex::cursor cursor() const { return {handle_.get(), spanner_}; }
    iterator begin() const { return iterator(std::make_shared<spanex::cursor>(cursor())); }
    iterator end() const noexcept { return {}; }

    // The exact number of mappings. On the graph form it does not enumerate them.
    std::uint64_t count(const index_options &options = {}) const {
        std::uint64_t total = 0;
        detail::with(options, [&](const spanex_index_options *lowered) {
            return detail::call(spanex_index_count, get(), lowered, &total);
        });
        return total;
    }

    index_stats stats() const {
        auto measure = [&](std::uint32_t statistic) {
            std::uint64_t value = 0;
            detail::check(spanex_index_statistic(get(), statistic, &value));
            return value;
        };
        return {static_cast<index_form>(measure(SPANEX_STATISTIC_FORM)), measure(SPANEX_STATISTIC_LEVELS),
                measure(SPANEX_STATISTIC_WIDTH), measure(SPANEX_STATISTIC_BYTES)};
    }

    // The handle, for the C API. It stays this object's.
    const spanex_index *get() const noexcept { return handle_.get(); }

private:
    friend class spanner;
    index(detail::owned<spanex_index> handle, detail::shared_spanner source)
        : handle_(std::move(handle)), spanner_(std::move(source)) {}

    std::shared_ptr<const spanex_index> handle_;
    detail::shared_spanner spanner_;
};

// A compiled pattern or automaton.
class spanner {
public:
    explicit spanner(std::string_view pattern, const compile_options &options = {})
        : spanner(make(options, spanex_spanner_compile, pattern.data(), pattern.size())) {}

    // Sets `variable` to each occurrence of any of the words, which are a range of strings. `flags` is
    // 0 or SPANEX_DICTIONARY_WHOLE_WORDS.
    template <class Words = std::initializer_list<std::string_view>>
    static spanner dictionary(const std::string &variable, const Words &words, std::uint32_t flags = 0,
                              const compile_options &options = {}) {
        // Copied, as a range may give temporaries.
        std::vector<std::string> kept;
        std::vector<const char *> starts;
        std::vector<std::size_t> lengths;
        for (const auto &word : words) kept.emplace_back(word);
        for (const std::string &word : kept) {
            starts.push_back(word.data());
            lengths.push_back(word.size());
        }
        return make(options, spanex_spanner_dictionary, detail::c_name(variable), starts.data(),
                    lengths.data(), kept.size(), flags);
    }

    // The names of the variables, by number.
    std::vector<std::string> variables() const {
        std::vector<std::string> names;
        while (const char *name = spanex_spanner_variable_name(get(), names.size())) names.emplace_back(name);
        return names;
    }
    std::size_t variable_index(std::string_view name) const { return detail::variable_index(get(), name); }
    bool is_bytes() const noexcept { return spanex_spanner_is_bytes(get()) != 0; }

    // About the bytes that it holds, with its caches.
    std::size_t memory_usage() const noexcept { return spanex_spanner_memory_usage(get()); }

    // Whether the document has any mapping. It builds no index.
    bool is_match(std::string_view document, const index_options &options = {}) const {
        std::uint32_t matched = 0;
        detail::with(options, [&](const spanex_index_options *lowered) {
            return detail::call(spanex_spanner_is_match, get(), detail::bytes(document), document.size(),
                                lowered, &matched);
        });
        return matched != 0;
    }

    spanex::index index(std::string_view document, const index_options &options = {}) const {
        auto built = detail::with(options, [&](const spanex_index_options *lowered) {
            return detail::make<spanex_index>(spanex_index_build, get(), detail::bytes(document),
                                              document.size(), lowered);
        });
        return {std::move(built), handle_};
    }

    // The algebra. Variables are matched by name, and of the options only the limits apply.

    spanner union_with(const spanner &other, const compile_options &options = {}) const {
        return make(options, spanex_spanner_union, get(), other.get());
    }

    spanner join(const spanner &other, const compile_options &options = {}) const {
        return make(options, spanex_spanner_join, get(), other.get());
    }

    spanner project(const std::vector<std::string> &names, const compile_options &options = {}) const {
        std::vector<const char *> kept;
        for (const std::string &name : names) kept.push_back(detail::c_name(name));
        return make(options, spanex_spanner_project, get(), kept.data(), kept.size());
    }
    // Or {"a", "b"} would be taken for the two ends of one string.
    spanner project(std::initializer_list<std::string> names, const compile_options &options = {}) const {
        return project(std::vector<std::string>(names), options);
    }

    // Each pair is an old name and a new one. All change at once.
    spanner rename(const std::vector<std::pair<std::string, std::string>> &names,
                   const compile_options &options = {}) const {
        std::vector<const char *> old_names, new_names;
        for (const auto &[old_name, new_name] : names) {
            old_names.push_back(detail::c_name(old_name));
            new_names.push_back(detail::c_name(new_name));
        }
        return make(options, spanex_spanner_rename, get(), old_names.data(), new_names.data(), names.size());
    }

    // The join in which `next_variable` starts from `min` to `max` characters after `variable` ends.
    spanner followed_by(const std::string &variable, const spanner &next, const std::string &next_variable,
                        std::uint64_t min, std::uint64_t max, const compile_options &options = {}) const {
        return make(options, spanex_spanner_followed_by, get(), detail::c_name(variable), next.get(),
                    detail::c_name(next_variable), min, max);
    }

    // The automaton in Graphviz's DOT language.
    std::string to_dot() const { return detail::make<char>(spanex_spanner_to_dot, get()).get(); }

    // The handle, for the C API. It stays this object's.
    const spanex_spanner *get() const noexcept { return handle_.get(); }

private:
    friend class builder;
    explicit spanner(detail::owned<spanex_spanner> handle) : handle_(std::move(handle)) {}

    template <class Function, class... Arguments>
    static spanner make(const compile_options &options, Function function, Arguments... arguments) {
        return spanner(detail::make<spanex_spanner>(function, arguments..., detail::lower(options).get()));
    }

    detail::shared_spanner handle_;
};

// A variable-set automaton in the making, for one thread at a time. It reads the whole document.
// Marker 2v opens variable v, and marker 2v + 1 closes it.
class builder {
public:
    builder() : handle_(detail::own(spanex_builder_new())) {}

    std::uint32_t add_variable(const std::string &name) {
        std::uint32_t variable = 0;
        detail::call(spanex_builder_add_variable, handle_.get(), detail::c_name(name), &variable);
        return variable;
    }
    std::uint32_t add_state() {
        std::uint32_t state = 0;
        detail::call(spanex_builder_add_state, handle_.get(), &state);
        return state;
    }
    void set_initial(std::uint32_t state) { detail::call(spanex_builder_set_initial, handle_.get(), state); }
    void set_final(std::uint32_t state) { detail::call(spanex_builder_set_final, handle_.get(), state); }
    void add_bytes(std::uint32_t source, std::uint8_t first, std::uint8_t last, std::uint32_t target) {
        detail::call(spanex_builder_add_bytes, handle_.get(), source, first, last, target);
    }
    void add_empty(std::uint32_t source, std::uint32_t target) {
        detail::call(spanex_builder_add_empty, handle_.get(), source, target);
    }
    void add_marker(std::uint32_t source, std::uint32_t marker, std::uint32_t target) {
        detail::call(spanex_builder_add_marker, handle_.get(), source, marker, target);
    }
    void add_marker_set(std::uint32_t source, const std::vector<std::uint32_t> &markers,
                        std::uint32_t target) {
        detail::call(spanex_builder_add_marker_set, handle_.get(), source, markers.data(), markers.size(),
                     target);
    }

    // `flags` is 0 or SPANEX_BUILD_MAKE_SEQUENTIAL.
    spanner build(std::uint32_t flags = 0, const compile_options &options = {}) const {
        return spanner::make(options, spanex_builder_build, handle_.get(), flags);
    }

private:
    detail::owned<spanex_builder> handle_;
};

// Turns the byte offsets of one UTF-8 document into another unit, at constant cost each.
class offset_map {
public:
    offset_map(std::string_view document, offset_unit unit)
        : handle_(detail::make<spanex_offset_map>(spanex_offset_map_build, detail::bytes(document),
                                                  document.size(), static_cast<std::uint32_t>(unit))) {}

    span convert(span bytes) const {
        std::uint64_t ends[] = {bytes.start, bytes.end};
        if (spanex_offset_map_convert(handle_.get(), ends, 2) < 0)
            throw error(SPANEX_ERROR_INVALID_ARGUMENT, "the span is not in the offset map's document");
        return {static_cast<std::size_t>(ends[0]), static_cast<std::size_t>(ends[1])};
    }

private:
    detail::owned<spanex_offset_map> handle_;
};

} // namespace spanex

#endif
