// The subgroups that wait for the end of the file, in a temporary file.
#pragma once

#include "input/raw_subgroup.hpp"

#include <cerrno>

namespace cli {

class subgroup_spool {
public:
    void add(const raw_subgroup& subgroup) {
        latest_.subgroups.add(subgroup, subgroup);
        latest_.series.push_back(static_cast<std::uint32_t>(subgroup.series));
        if (latest_.subgroups.numbers() < numbers_in_block) return;
        if (!file_) file_.reset(std::tmpfile());
        check(file_ != nullptr);
        latest_.transfer([this](const void* bytes, std::size_t size) {
            return std::fwrite(bytes, 1, size, file_.get());
        });
        latest_.subgroups.clear();
        latest_.series.clear();
        ++blocks_;
    }

    /// Calls `visit` with each subgroup, in the order in which they came.
    void drain(std::invocable<const raw_subgroup&> auto visit) && {
        const auto visit_all = [&](const block& some) {
            some.subgroups.for_each<raw_subgroup>([&](raw_subgroup& one, std::size_t place) {
                one.series = some.series[place - 1];
                visit(one);
            });
        };
        if (file_) check(std::fseek(file_.get(), 0, SEEK_SET) == 0);
        for (block earlier; blocks_ > 0; --blocks_) {
            earlier.transfer([this](void* bytes, std::size_t size) {
                return std::fread(bytes, 1, size, file_.get());
            });
            visit_all(earlier);
        }
        visit_all(latest_);
    }

private:
    static constexpr std::size_t numbers_in_block = 16'384;  // about half a megabyte with labels

    struct block {
        ec::subgroup_store subgroups;
        std::vector<std::uint32_t> series;  // of each

        /// Writes or reads each array, after its length.
        void transfer(std::invocable<void*, std::size_t> auto move_bytes) {
            const auto each = [&](auto& array) {
                std::size_t length = array.size();
                check(move_bytes(&length, sizeof length) == sizeof length);
                array.resize(length);
                const std::size_t size = length * sizeof array[0];
                check(size == 0 || move_bytes(array.data(), size) == size);
            };
            subgroups.for_each_array(each);
            each(series);
        }
    };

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

    block latest_;
    std::unique_ptr<std::FILE, closer> file_;
    std::size_t blocks_ = 0;
};

}  // namespace cli
