// Typed flags on top of CLI11, with messages that give the flag, its value and the rule.
#pragma once

#include "input/fields.hpp"
#include "request/flags.hpp"
#include "support/failure.hpp"
#include "support/text.hpp"

#include <CLI/CLI.hpp>

#include <string>

namespace cli {

inline std::vector<std::string> split_list(const std::string& text) {
    field_splitter splitter(',');
    if (splitter.split(text) != field_splitter::outcome::complete) return {text};
    return {splitter.fields().begin(), splitter.fields().end()};
}

class flag_set {
public:
    flag_set(CLI::App& command, flags& parsed) : command_(command), parsed_(parsed) {}

    /// The heading in --help for the flags that follow.
    void heading(std::string text) { heading_ = std::move(text); }

    void custom(const std::string& flag, const std::string& value, const std::string& help,
                std::function<void(const std::string&)> take) {
        const auto record = [&parsed = parsed_, flag,
                             take = std::move(take)](const std::string& text) {
            if (text.empty()) throw failure(flag + " needs a value");
            parsed.given[flag] = text;
            take(text);
        };
        command_.add_option_function<std::string>(flag, record, help)
            ->type_name(value)
            ->group(heading_);
    }

    /// A flag whose value is a list of names or words.
    void list(const std::string& flag, const std::string& value, word_list& target,
              const std::string& help, std::string* whole = nullptr) {
        custom(flag, value, help, [&target, whole](const std::string& text) {
            target = split_list(whole != nullptr ? * whole = text : text);
        });
    }

    /// A flag that may be given several times.
    void repeated(const std::string& flag, const std::string& value, const std::string& help,
                  std::function<void(const std::string&)> take) {
        custom(flag, value, help, std::move(take));
        command_.get_option(flag)->trigger_on_parse();
    }

    void word(const std::string& flag, const word_list& allowed, std::string& target,
              const std::string& help) {
        custom(flag, joined(allowed, "|"), help, [=, &target](const std::string& text) {
            target = allowed[ec::setting_text{flag, text}.choice(allowed)];
        });
    }

    void toggle(const std::string& flag, const std::string& help, bool* target = nullptr) {
        const auto record = [&parsed = parsed_, flag, target] {
            parsed.given[flag] = "";
            if (target != nullptr) *target = true;
        };
        command_.add_flag_callback(flag, record, help)->group(heading_);
    }

    /// `least` is for whole numbers.
    template <std::regular T>
    void add(const std::string& flag, const std::string& value, T& target, const std::string& help,
             std::size_t least = 1) {
        custom(flag, value, help, [&target, flag, least](const std::string& text) {
            ec::setting_text{flag, text}.read(target, least);
        });
    }

private:
    CLI::App& command_;
    flags& parsed_;
    std::string heading_ = "Options";
};

/// Every command of `program` must have all its flags.
std::string man_page(const CLI::App& program);
std::string bash_completion(const CLI::App& program);

}  // namespace cli
