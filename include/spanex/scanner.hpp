// A part of spanex.hpp: the mappings of a std::istream, with their text.
//
// SPDX-License-Identifier: MIT OR Apache-2.0

#ifndef SPANEX_SCANNER_HPP
#define SPANEX_SCANNER_HPP

#include "stream.hpp"

#include <istream>
#include <ostream>

namespace spanex {

namespace detail {

// The text from offset `origin` to offset `end`. Copies share the bytes, which are never overwritten.
struct window {
    std::shared_ptr<char[]> bytes;
    std::uint64_t origin = 0, end = 0;
    // The bytes that are free after `end`.
    std::size_t room = 0;

    char *at(std::uint64_t offset) const noexcept { return bytes.get() + (offset - origin); }

    // Moves the text from `from` on to a new buffer. The room grows with it, so copying is linear in all.
    void renew(std::uint64_t from, std::size_t least_room) {
        auto kept = static_cast<std::size_t>(end - from);
        std::shared_ptr<char[]> fresh(new char[2 * kept + least_room]);
        std::copy_n(at(from), kept, fresh.get());
        *this = {std::move(fresh), from, end, kept + least_room};
    }
};

// A flush reads all undecided text again, so a flush after every short read would take quadratic time.
// Reads earn credit and flushes spend it, which keeps the time linear. Credit is counted in bytes.
class flush_budget {
public:
    void earn(std::size_t bytes_read) noexcept { credit_ += per_read + per_byte * bytes_read; }

    bool spend(std::uint64_t undecided) noexcept {
        if (undecided > credit_) return false;
        credit_ -= undecided;
        return true;
    }

private:
    static constexpr std::uint64_t per_read = 1 << 10, per_byte = 64;
    std::uint64_t credit_ = 64 << 20;
};

} // namespace detail

// A mapping with the text of its variables. A copy shares that text, and outlives its scanner.
class match : public mapping {
public:
    // None if the variable is unset. The view lasts until this match is overwritten or destroyed.
    std::optional<std::string_view> text(std::size_t variable) const {
        std::optional<span> found = (*this)[variable];
        if (!found) return std::nullopt;
        return std::string_view(window_.at(row_[2 * variable]), found->size());
    }
    std::optional<std::string_view> text(std::string_view name) const {
        return text(detail::variable_index(spanner_.get(), name));
    }

private:
    friend class scanner;
    explicit match(detail::shared_spanner spanner) : mapping(std::move(spanner)) {}
    void take_spans(const mapping &found) { row_ = found.row_; }

    detail::window window_;
};

// The mappings of a std::istream, for one thread at a time. It holds only the text that is still needed,
// and gives what is decided before it waits for input. It reads ahead of the mappings that it has given.
class scanner {
public:
    // The next match in document order, or null after the last. The next call overwrites it.
    //
    // An error of the input or of the search is thrown once, after the matches before it, and ends the scan.
    const match *next() {
        for (;;) {
            if (const mapping *found = stream_.next()) {
                current_.take_spans(*found);
                return &current_;
            }
            if (failure_) std::rethrow_exception(std::exchange(failure_, nullptr));
            if (has_ended_) return nullptr;
            try {
                advance();
            } catch (...) {
                end_with_current_exception();
            }
        }
    }

    // The matches that are left. The iterator does not own the scanner.
    using iterator = detail::iterator<scanner, match>;
    iterator begin() { return iterator(*this); }
    iterator end() const noexcept { return {}; }

private:
    friend class spanner;
    static constexpr std::size_t chunk = 64 << 10;
    // The library's.
    static constexpr std::uint64_t default_memory_limit = std::uint64_t{4} << 30;

    scanner(stream search, detail::shared_spanner source, std::istream &input,
            std::optional<std::uint64_t> memory_limit)
        : stream_(std::move(search)), input_(&input),
          memory_limit_(memory_limit.value_or(default_memory_limit)), current_(std::move(source)) {}

    // Does one write, flush or finish. No mapping is ready when it is called.
    void advance() {
        detail::window &window = current_.window_;
        std::uint64_t from = stream_.needed_from(), undecided = window.end - from;
        // The stream may drop the text of a long match, so its own limit does not bound the window.
        if (undecided > memory_limit_) {
            if (is_dirty_) return flush();
            throw error(SPANEX_ERROR_MEMORY_LIMIT, "the undecided text is longer than the memory limit of " +
                                                       std::to_string(memory_limit_) + " bytes");
        }
        if (window.room == 0) window.renew(from, chunk);

        char *to = window.at(window.end);
        std::size_t len = read(to, std::min(window.room, chunk), false);
        if (len == 0 && !has_ended_) {
            if (is_dirty_ && budget_.spend(undecided)) return flush();
            len = read(to, 1, true);
        }
        // What was read before an error is still searched, but it is not the end of the document.
        if (len == 0) return failure_ ? flush() : stream_.finish();
        window.end += len;
        window.room -= len;
        is_dirty_ = true;
        budget_.earn(len);
        stream_.write({to, len});
    }

    void flush() {
        is_dirty_ = false;
        stream_.flush();
    }

    // Reads up to `most` bytes. Unless it may wait, it takes only those that the input says it has.
    //
    // It goes to the stream buffer, as istream::read would swallow the buffer's exception, and would take the
    // end of the input for a failure.
    std::size_t read(char *to, std::size_t most, bool may_wait) {
        std::ios_base::iostate state = std::ios_base::eofbit;
        try {
            if (input_->fail()) throw std::ios_base::failure("spanex cannot read an istream that has failed");
            if (!input_->eof()) {
                auto len = static_cast<std::streamsize>(most);
                if (!may_wait) len = std::min(len, input_->rdbuf()->in_avail());
                if (may_wait && input_->tie()) input_->tie()->flush();
                if (len > 0) len = input_->rdbuf()->sgetn(to, len);
                if (len > 0) return static_cast<std::size_t>(len);
                if (!may_wait) return 0;
            }
        } catch (...) {
            end_with_current_exception();
            state = std::ios_base::badbit;
        }
        has_ended_ = true;
        try {
            input_->setstate(state);
        } catch (const std::ios_base::failure &) {
            // The input's exceptions() asked for this, but the state is set, and matches may be left to give.
        }
        return 0;
    }

    void end_with_current_exception() {
        has_ended_ = true;
        std::exception_ptr thrown = std::current_exception();
        // The unwinding of a cancelled thread is no C++ exception, and must go on.
        if (!thrown) throw;
        if (!failure_) failure_ = thrown;
    }

    stream stream_;
    std::istream *input_;
    std::uint64_t memory_limit_;
    match current_;
    detail::flush_budget budget_;
    // Whether text has been written since the last flush.
    bool is_dirty_ = false;
    bool has_ended_ = false;
    std::exception_ptr failure_;
};

} // namespace spanex

#endif
