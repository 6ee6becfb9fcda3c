// A part of spanex.hpp: a document in pieces, or many documents at once.
//
// SPDX-License-Identifier: MIT OR Apache-2.0

#ifndef SPANEX_STREAM_HPP
#define SPANEX_STREAM_HPP

#include "index.hpp"

#include <type_traits>

namespace spanex {

// A view of many documents end to end in one buffer, as in a column of Apache Arrow. Document n is the
// bytes from offset n to offset n + 1. The offsets must not fall, and the first need not be 0.
class documents {
public:
    // `count` documents have `count + 1` offsets.
    template <class Offset>
    documents(std::string_view buffer, const Offset *offsets, std::size_t count) noexcept
        : view_{detail::bytes(buffer), buffer.size(), offsets, sizeof(Offset), count} {
        static_assert(std::is_integral_v<Offset> && (sizeof(Offset) == 4 || sizeof(Offset) == 8),
                      "offsets are integers of 32 or 64 bits");
    }
    // The offsets are an array, a vector or the like.
    template <class Offsets>
    documents(std::string_view buffer, const Offsets &offsets)
        : documents(buffer, std::data(offsets), std::max<std::size_t>(std::size(offsets), 1) - 1) {}

    std::size_t size() const noexcept { return view_.count; }

private:
    friend class stream;
    spanex_documents view_;
};

// Searches a document as it arrives, or many documents in turn, for one thread at a time. It gives the
// mappings that an index would, however the document is cut, and keeps no pointer to what it is given.
//
// If a search fails, the mappings that were ready can still be read. Every later write, flush or finish
// then fails too, until the stream is reset or loaded.
class stream {
public:
    // Adds to the document. The bytes may end inside a character.
    void write(std::string_view bytes) { call(spanex_stream_write, detail::bytes(bytes), bytes.size()); }

    // Makes ready every mapping that later text cannot change or come before. Call it before waiting for
    // input. It takes time in proportion to the text that is undecided.
    void flush() { call(spanex_stream_flush); }

    // Ends the document, which makes all its mappings ready.
    void finish() { call(spanex_stream_finish); }

    // Drops the document, its unread mappings and any error.
    void reset() {
        detail::check(spanex_stream_reset(handle_.get()));
        taken_ = fetched_;
    }

    // Resets, writes and finishes, with no copy of the document.
    void load(std::string_view document) {
        restart(spanex_stream_load, detail::bytes(document), document.size());
    }

    // Mappings then come document by document, and their spans count from the start of their own.
    void load_many(const documents &many) { restart(spanex_stream_load_many, &many.view_); }

    // The number of mappings of each document. It resets the stream.
    std::vector<std::uint64_t> count_many(const documents &many) {
        std::vector<std::uint64_t> counts(many.size());
        restart(spanex_stream_count_many, &many.view_, counts.data());
        return counts;
    }

    // Whether each document has a mapping. It resets the stream.
    std::vector<bool> match_many(const documents &many) {
        std::vector<std::uint8_t> matched(many.size());
        restart(spanex_stream_match_many, &many.view_, matched.data());
        return std::vector<bool>(matched.begin(), matched.end());
    }

    // The next mapping, or null if none is ready. The next call overwrites it.
    const mapping *next() {
        if ((taken_ == fetched_ || !handle_) && !fetch()) return nullptr;
        std::size_t width = current_.row_.size();
        std::copy_n(batch_.data() + width * taken_, width, current_.row_.data());
        current_.document_ = static_cast<std::size_t>(numbers_[taken_++]);
        return &current_;
    }

    // The mappings that are ready. The iterator does not own the stream.
    using iterator = detail::iterator<stream, mapping>;
    iterator begin() { return iterator(*this); }
    iterator end() const noexcept { return {}; }

    // Passes over the mappings that are ready, without enumerating them, and says how many they were.
    std::uint64_t count() {
        std::uint64_t unfetched = 0;
        call(spanex_stream_count, &unfetched);
        std::uint64_t total = unfetched + (fetched_ - std::exchange(taken_, fetched_));
        if (total < unfetched)
            throw error(SPANEX_ERROR_COUNT_OVERFLOW, "the number of mappings does not fit in 64 bits");
        return total;
    }

    // No mapping still to be read has a position below this, so the text before it may be dropped.
    std::uint64_t needed_from() const noexcept {
        std::uint64_t least = spanex_stream_needed_from(handle_.get());
        // The library takes the whole batch for read. SPANEX_UNSET is above every position.
        std::size_t width = current_.row_.size();
        for (std::size_t i = taken_ * width; i < fetched_ * width; i++) least = std::min(least, batch_[i]);
        return least;
    }

    // The bytes that the library holds for it, apart from its spanner.
    std::size_t memory_usage() const noexcept { return spanex_stream_memory_usage(handle_.get()); }

private:
    friend class spanner;
    stream(detail::shared_spanner source, index_options options)
        : kept_(new kept{std::move(options)}),
          handle_(
              detail::make<spanex_stream>(spanex_stream_new, source.get(), kept_->watching.lower().get())),
          current_(std::move(source)) {}

    template <class Function, class... Arguments> void call(Function function, Arguments... arguments) {
        if (!handle_) detail::check(SPANEX_ERROR_NULL_ARGUMENT);
        kept_->watching.watch([&] { detail::call(function, handle_.get(), arguments...); });
    }

    // For the calls that drop the unread mappings, as they do unless they refuse their arguments.
    template <class Function, class... Arguments> void restart(Function function, Arguments... arguments) {
        call([&](spanex_stream *handle, spanex_error **cause) {
            spanex_status status = function(handle, arguments..., cause);
            if (status != SPANEX_ERROR_INVALID_ARGUMENT && status != SPANEX_ERROR_NULL_ARGUMENT)
                taken_ = fetched_;
            return status;
        });
    }

    bool fetch() {
        std::size_t width = current_.row_.size(), room = detail::batch_rows(fetched_, width);
        if (batch_.size() < room * width) batch_.resize(room * width);
        if (numbers_.size() < room) numbers_.resize(room);
        taken_ = fetched_ = 0;
        return detail::check(spanex_stream_next_numbered_batch(handle_.get(), batch_.data(), numbers_.data(),
                                                               room, &fetched_)) == SPANEX_OK;
    }

    // The library points to the watcher for the stream's whole life, so it must not move with the stream.
    struct kept {
        index_options options;
        detail::watcher watching{options, nullptr};
    };

    std::unique_ptr<kept> kept_;
    detail::owned<spanex_stream> handle_;
    mapping current_;
    // The rows of a batch, and the number of each one's document.
    std::vector<std::uint64_t> batch_, numbers_;
    std::size_t taken_ = 0, fetched_ = 0;
};

} // namespace spanex

#endif
