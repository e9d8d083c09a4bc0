// XML, a piece at a time, through Expat.
#pragma once

#include "input/byte_source.hpp"

#include <exception>
#include <memory>

#include <expat.h>

namespace cli {

/// Names come without their namespace's prefix. A document type is refused, so no entity can
/// expand.
class xml_stream {
public:
    /// An element's attribute by name; empty if it has none.
    using attributes = std::function<std::string_view(std::string_view)>;

    std::function<void(std::string_view, const attributes&)> on_start;
    /// Called at each end tag, with the text since the last tag.
    std::function<void(std::string_view, const std::string&)> on_end;

    xml_stream(std::unique_ptr<byte_source> source, std::size_t most_bytes);
    xml_stream(const xml_stream&) = delete;
    xml_stream& operator=(const xml_stream&) = delete;

    /// Parses the next piece, and returns false once all has been parsed.
    bool parse_more();
    void parse_all();

private:
    /// Runs a callback and holds any exception for later, because none may pass through Expat's C
    /// code.
    static void guarded(void* self, const std::function<void(xml_stream&)>& work);

    std::unique_ptr<byte_source> source_;
    std::unique_ptr<XML_ParserStruct, void (*)(XML_Parser)> parser_;
    std::size_t most_bytes_;
    std::size_t bytes_ = 0;
    std::size_t since_tag_ = 0;  // bytes
    int depth_ = 0;
    bool ended_ = false;
    std::string text_;
    std::exception_ptr failure_;
};

}  // namespace cli
