// XML, a piece at a time, through Expat.
#pragma once

#include "input/byte_source.hpp"
#include "support/failure.hpp"

#include <exception>
#include <memory>

#include <expat.h>

namespace cli {

inline std::string_view local_name(std::string_view name) {
    return name.substr(name.rfind(':') + 1);
}

/// Names come without their namespace's prefix. A document type is refused, so no entity can
/// expand.
class xml_stream {
public:
    /// An element's attribute by name; empty if it has none.
    using attributes = std::function<std::string_view(std::string_view)>;

    std::function<void(std::string_view, const attributes&)> on_start;
    /// Called at each end tag, with the text since the last tag.
    std::function<void(std::string_view, const std::string&)> on_end;

    xml_stream(std::unique_ptr<byte_source> source, std::size_t most_bytes)
        : source_(std::move(source)),
          parser_(XML_ParserCreate(nullptr), XML_ParserFree),
          most_bytes_(most_bytes) {
        if (!parser_) throw std::bad_alloc();
        XML_SetUserData(parser_.get(), this);
        XML_SetStartElementHandler(
            parser_.get(), [](void* self, const char* name, const char** pairs) {
                guarded(self, [=](xml_stream& stream) {
                    if (++stream.depth_ > 64)
                        throw failure(stream.source_->name() +
                                      " is a damaged workbook: its XML is nested too deeply");
                    stream.text_.clear();
                    stream.since_tag_ = 0;
                    if (!stream.on_start) return;
                    stream.on_start(local_name(name), [pairs](std::string_view wanted) {
                        for (const char** pair = pairs; *pair != nullptr; pair += 2)
                            if (local_name(pair[0]) == wanted) return std::string_view(pair[1]);
                        return std::string_view();
                    });
                });
            });
        XML_SetEndElementHandler(parser_.get(), [](void* self, const char* name) {
            guarded(self, [name](xml_stream& stream) {
                --stream.depth_;
                if (stream.on_end) stream.on_end(local_name(name), stream.text_);
            });
        });
        XML_SetCharacterDataHandler(parser_.get(), [](void* self, const char* text, int length) {
            guarded(self, [=](xml_stream& stream) {
                stream.text_.append(text, static_cast<std::size_t>(length));
            });
        });
        XML_SetStartDoctypeDeclHandler(
            parser_.get(), [](void* self, const char*, const char*, const char*, int) {
                guarded(self, [](xml_stream& stream) {
                    throw failure(stream.source_->name() +
                                  " is a damaged workbook: its XML has a document type");
                });
            });
    }

    xml_stream(const xml_stream&) = delete;
    xml_stream& operator=(const xml_stream&) = delete;

    /// Parses the next piece, and returns false once all has been parsed.
    bool parse_more() {
        if (ended_) return false;
        std::array<char, 4096> piece{};
        const std::size_t count = source_->read(piece);
        ended_ = count == 0;
        if ((bytes_ += count) > most_bytes_)
            throw failure(source_->name() + " has a part that unpacks to more than the limit of " +
                          std::to_string(most_bytes_ >> 20U) + " MiB");
        if ((since_tag_ += count) > std::size_t{1} << 20U)
            throw failure(source_->name() + " has a cell or a tag longer than the limit of 1 MiB");
        const auto status =
            XML_Parse(parser_.get(), piece.data(), static_cast<int>(count), ended_ ? 1 : 0);
        if (failure_) std::rethrow_exception(failure_);
        if (status != XML_STATUS_OK)
            throw failure(source_->name() + " is a damaged workbook: " +
                          XML_ErrorString(XML_GetErrorCode(parser_.get())));
        return true;
    }

    void parse_all() {
        while (parse_more()) {
        }
    }

private:
    /// Runs a callback and holds any exception for later, because none may pass through Expat's C
    /// code.
    static void guarded(void* self, const std::function<void(xml_stream&)>& work) {
        auto& stream = *static_cast<xml_stream*>(self);
        if (stream.failure_) return;
        try {
            work(stream);
        } catch (...) {
            stream.failure_ = std::current_exception();
            XML_StopParser(stream.parser_.get(), XML_FALSE);
        }
    }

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
