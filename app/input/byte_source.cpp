#include "input/byte_source.hpp"

#include "support/failure.hpp"
#include "support/text.hpp"

#include <cerrno>

#include <fcntl.h>
#include <poll.h>
#include <sys/stat.h>
#include <unistd.h>

namespace cli {

file_source::file_source(const std::string& path)
    : byte_source(path == "-" ? "standard input" : printable(path)),
      descriptor_(path == "-" ? STDIN_FILENO : ::open(path.c_str(), O_RDONLY | O_CLOEXEC)) {
    if (descriptor_ < 0) throw failure("cannot open " + name() + ": " + std::strerror(errno));
    struct stat status{};
    regular_ = path != "-" && ::fstat(descriptor_, &status) == 0 && S_ISREG(status.st_mode);
}

file_source::~file_source() {
    if (descriptor_ != STDIN_FILENO) ::close(descriptor_);
}

std::size_t file_source::read(std::span<char> into) {
    for (;;) {
        if (before_read) before_read();
        if (!regular_ && !ready(100)) continue;
        const auto count = ::read(descriptor_, into.data(), into.size());
        if (count >= 0) return static_cast<std::size_t>(count);
        if (errno != EINTR && errno != EAGAIN)
            throw failure("cannot read " + name() + ": " + std::strerror(errno));
    }
}

bool file_source::ready(int milliseconds) {
    pollfd request{descriptor_, POLLIN, 0};
    return ::poll(&request, 1, milliseconds) > 0;
}

}  // namespace cli
