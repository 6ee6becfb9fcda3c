// A part of spanex.hpp: mappings, cursors and indexes.
//
// SPDX-License-Identifier: MIT OR Apache-2.0

#ifndef SPANEX_INDEX_HPP
#define SPANEX_INDEX_HPP

#include "base.hpp"

#include <algorithm>
#include <iterator>
#include <utility>
#include <vector>

namespace spanex {

namespace detail {

// An input iterator over what `Source::next` gives.
template <class Source, class Value> class iterator {
public:
    using iterator_category = std::input_iterator_tag;
    using value_type = Value;
    using difference_type = std::ptrdiff_t;
    using pointer = const Value *;
    using reference = const Value &;

    iterator() = default;
    explicit iterator(std::shared_ptr<Source> owned) : source_(std::move(owned)), at_(source_->next()) {}
    explicit iterator(Source &borrowed)
        : iterator(std::shared_ptr<Source>(std::shared_ptr<Source>(), &borrowed)) {}

    reference operator*() const noexcept { return *at_; }
    pointer operator->() const noexcept { return at_; }
    iterator &operator++() {
        at_ = source_->next();
        return *this;
    }
    // For `*it++`, which must give the value that the step overwrites.
    std::optional<Value> operator++(int) {
        std::optional<Value> before = *at_;
        ++*this;
        return before;
    }
    friend bool operator==(const iterator &a, const iterator &b) noexcept { return a.at_ == b.at_; }
    friend bool operator!=(const iterator &a, const iterator &b) noexcept { return a.at_ != b.at_; }

private:
    std::shared_ptr<Source> source_;
    const Value *at_ = nullptr;
};

// Batches grow, so that a few mappings cost little and many share the cost of a call.
inline std::size_t batch_rows(std::size_t last_rows, std::size_t width) noexcept {
    constexpr std::size_t first_rows = 8, most_positions = 2048;
    return std::min(std::max(2 * last_rows, first_rows), most_positions / (width + 1) + 1);
}

} // namespace detail

// A span for each variable, or none for one that is unset. A copy outlives its cursor or stream.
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

    // The number of its document after stream::load_many, and otherwise 0.
    std::size_t document() const noexcept { return document_; }

private:
    friend class cursor;
    friend class match;
    friend class stream;
    explicit mapping(detail::shared_spanner spanner)
        : spanner_(std::move(spanner)), row_(2 * spanex_spanner_variable_count(spanner_.get())) {}

    detail::shared_spanner spanner_;
    std::vector<std::uint64_t> row_;
    std::size_t document_ = 0;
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
    using iterator = detail::iterator<cursor, mapping>;

    // The mappings that are left. The iterator does not own the cursor.
    iterator begin() { return iterator(*this); }
    iterator end() const noexcept { return {}; }

private:
    friend class index;
    cursor(const spanex_index *source, detail::shared_spanner spanner) : current_(std::move(spanner)) {
        spanex_cursor *handle = nullptr;
        detail::check(spanex_cursor_new(source, &handle));
        handle_.reset(handle);
    }

    bool fetch() {
        std::size_t width = current_.row_.size(), room = detail::batch_rows(fetched_, width);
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

} // namespace spanex

#endif
