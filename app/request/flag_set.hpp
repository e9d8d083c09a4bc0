// Typed flags on top of CLI11, with messages that give the flag, its value and the rule.
#pragma once

#include "request/flags.hpp"
#include "support/failure.hpp"
#include "support/text.hpp"

#include <CLI/CLI.hpp>

namespace cli {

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

    /// A flag that may be given several times.
    void repeated(const std::string& flag, const std::string& value, const std::string& help,
                  std::function<void(const std::string&)> take) {
        custom(flag, value, help, std::move(take));
        command_.get_option(flag)->trigger_on_parse();
    }

    void word(const std::string& flag, const word_list& allowed, std::string& target,
              const std::string& help) {
        choice(flag, allowed, help, [allowed, &target](std::size_t i) { target = allowed[i]; });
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

    void choice(const std::string& flag, const word_list& allowed, const std::string& help,
                std::function<void(std::size_t)> take) {
        custom(flag, joined(allowed, "|"), help, [=](const std::string& text) {
            take(ec::setting_text{flag, text}.choice(allowed));
        });
    }

private:
    CLI::App& command_;
    flags& parsed_;
    std::string heading_ = "Options";
};

}  // namespace cli
