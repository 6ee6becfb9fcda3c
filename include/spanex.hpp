// spanex for C++17: spanex.h, with ownership, exceptions and ranges.
//
//     spanex::spanner pairs(R"((?<key>\w+)=(?<value>\w+))");
//     for (const spanex::mapping &m : pairs.index(text))
//         std::cout << m["key"]->in(text) << '\n';
//
// - A call that fails throws spanex::error, or std::bad_alloc.
// - Objects may be destroyed in any order, and none refers to a pattern or a document. Only a
//   scanner refers to its input, and `documents` is a view.
// - Spanners and indexes are cheap to copy, and any number of threads may use one at once.
//
// spanex.h says more about each call.
//
// SPDX-License-Identifier: MIT OR Apache-2.0

#ifndef SPANEX_HPP
#define SPANEX_HPP

#include "spanex/base.hpp"
#include "spanex/index.hpp"
#include "spanex/scanner.hpp"
#include "spanex/stream.hpp"

#include <initializer_list>
#include <utility>
#include <vector>

namespace spanex {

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

    // The stream keeps a copy of the options. The memory limit is on all that it holds.
    spanex::stream stream(index_options options = {}) const { return {handle_, std::move(options)}; }

    // The mappings of what is left of `input`, with their text. `input` must outlive the scanner.
    scanner scan(std::istream &input, const index_options &options = {}) const {
        return {stream(options), handle_, input, options.memory_limit};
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

    // Selection comes last: the result is refused as an operand.
    spanner select(selection kept) const {
        const auto value = static_cast<std::uint32_t>(kept);
        return spanner(detail::make<spanex_spanner>(spanex_spanner_select, get(), value));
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
