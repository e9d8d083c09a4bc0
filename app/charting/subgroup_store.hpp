// Subgroups that wait for their chart, in little memory, or for the end of the file, in a temporary
// file.
#pragma once

#include "input/raw_subgroup.hpp"

#include <cerrno>
#include <ranges>

namespace cli {

class subgroup_store {
public:
    void add(const raw_subgroup& subgroup) {
        for (const double value : subgroup.values) values_.push_back(value);
        if (subgroup.summary)
            values_.insert(values_.end(),
                           {static_cast<double>(subgroup.counts.at(0)), subgroup.sd.value_or(-1)});
        const std::size_t before = values_.size();
        append_numbers(subgroup.at, values_);
        const bool timed = !subgroup.time.empty();
        const bool apart = timed && subgroup.time != subgroup.label;
        const std::size_t time = apart ? std::min<std::size_t>(subgroup.time.size(), 255) : 0;
        if (!subgroup.label.empty()) texts_ += subgroup.label;
        if (apart) texts_.append(subgroup.time, 0, time);
        entries_.push_back({static_cast<std::uint32_t>(subgroup.series),
                            static_cast<std::uint32_t>(subgroup.values.size()),
                            static_cast<std::uint32_t>(subgroup.label.size()),
                            static_cast<std::uint16_t>(values_.size() - before),
                            static_cast<std::uint8_t>(time), timed, subgroup.summary,
                            subgroup.unfinished});
    }

    std::size_t size() const { return entries_.size(); }
    std::size_t values() const { return values_.size(); }

    /// Removes the subgroups, but keeps the memory for the next ones.
    void clear() {
        entries_.clear();
        values_.clear();
        texts_.clear();
    }

    /// Calls `visit` with each in turn, and its position from 1.
    template <std::invocable<const raw_subgroup&, std::size_t> Visit>
    void for_each(Visit visit) const {
        raw_subgroup one;
        const double* value = values_.data();
        std::size_t text = 0;
        for (std::size_t position = 0; const entry& own : entries_) {
            one.values.assign(value, value + own.values);
            value += own.values;
            one.series = own.series;
            one.summary = own.summary;
            one.unfinished = own.unfinished;
            if (own.summary) {
                one.counts.assign(1, static_cast<std::size_t>(value[0]));
                one.sd = value[1] < 0 ? std::nullopt : std::optional(value[1]);
                value += 2;
            }
            one.at = ec::conditions_in(value, own.conditions);
            value += own.conditions;
            if (!texts_.empty()) {
                one.label.assign(texts_, text, own.label);
                one.time.assign(texts_, own.time > 0 ? text + own.label : text,
                                own.time > 0 ? own.time
                                : own.timed  ? own.label
                                             : 0);
            }
            text += own.label + own.time;
            visit(one, ++position);
        }
    }

    /// Appends them to a file. Returns whether that succeeded.
    bool write(std::FILE* file) const {
        const std::array sizes{entries_.size(), values_.size(), texts_.size()};
        return put(sizes, file) && put(entries_, file) && put(values_, file) && put(texts_, file);
    }

    /// Replaces them by the next that `write` put in the file. Returns whether that succeeded.
    bool read(std::FILE* file) {
        std::array<std::size_t, 3> sizes{};
        if (!get(sizes, file)) return false;
        entries_.resize(sizes[0]);
        values_.resize(sizes[1]);
        texts_.resize(sizes[2]);
        return get(entries_, file) && get(values_, file) && get(texts_, file);
    }

private:
    static bool put(const std::ranges::contiguous_range auto& items, std::FILE* file) {
        return items.empty() ||
               std::fwrite(items.data(), sizeof(items[0]), items.size(), file) == items.size();
    }

    static bool get(std::ranges::contiguous_range auto& items, std::FILE* file) {
        return items.empty() ||
               std::fread(items.data(), sizeof(items[0]), items.size(), file) == items.size();
    }

    struct entry {
        std::uint32_t series;
        std::uint32_t values;
        std::uint32_t label;       // its length
        std::uint16_t conditions;  // the numbers that they take
        std::uint8_t time;         // its length; 0 if it is the label, or there is none
        bool timed;
        bool summary;
        bool unfinished;
    };

    std::vector<entry> entries_;
    std::vector<double> values_;
    std::string texts_;
};

class subgroup_spool {
public:
    void add(const raw_subgroup& subgroup) {
        latest_.add(subgroup);
        if (latest_.values() < values_in_block) return;
        if (!file_) file_.reset(std::tmpfile());
        check(file_ && latest_.write(file_.get()));
        latest_.clear();
        ++blocks_;
    }

    /// Calls `visit` with each subgroup in the order in which they came, and then forgets them.
    template <std::invocable<const raw_subgroup&, std::size_t> Visit>
    void drain(Visit visit) {
        if (file_) check(std::fseek(file_.get(), 0, SEEK_SET) == 0);
        for (subgroup_store block; blocks_ > 0; --blocks_) {
            check(block.read(file_.get()));
            block.for_each(visit);
        }
        latest_.for_each(visit);
        *this = {};
    }

private:
    static constexpr std::size_t values_in_block = 16'384;  // about half a megabyte with labels

    struct closer {
        void operator()(std::FILE* file) const { static_cast<void>(std::fclose(file)); }
    };

    static void check(bool succeeded) {
        if (!succeeded)
            throw std::runtime_error(std::string("the rows that wait for the set's limits cannot "
                                                 "be kept in a temporary file: ") +
                                     std::strerror(errno) +
                                     ". To chart them as they come, add --separately");
    }

    subgroup_store latest_;
    std::unique_ptr<std::FILE, closer> file_;
    std::size_t blocks_ = 0;
};

}  // namespace cli
