// Subgroups that wait for the end of the file, kept in a temporary file so that memory stays flat.
#pragma once

#include "charting/subgroup_store.hpp"

#include <cerrno>
#include <cstdio>
#include <cstring>
#include <memory>
#include <stdexcept>
#include <string>

namespace cli {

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
