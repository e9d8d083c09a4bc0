// Typed flags on top of CLI11, with messages that give the flag, its value and the rule.
#pragma once

#include "request/flags.hpp"
#include "support/failure.hpp"
#include "support/text.hpp"

#include <ewmachart/design/words.hpp>

#include <CLI/CLI.hpp>

#include <functional>
#include <string>
#include <utility>
#include <vector>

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

    /// `least` is for whole numbers, and is 1 if it is left out.
    template <std::regular T, std::integral... Least>
    void add(const std::string& flag, const std::string& value, T& target, const std::string& help,
             Least... least) {
        custom(flag, value, help, [&target, flag, least...](const std::string& text) {
            parse(flag, text, target, static_cast<std::size_t>(least)...);
        });
    }

    /// One of an enumeration's words, or of its first `count`.
    template <ec::worded T>
    void add(const std::string& flag, T& target, const std::string& help, std::size_t count = 0) {
        word_list allowed = ec::words_for<T>();
        if (count > 0) allowed.resize(count);
        choice(flag, allowed, help, [&target](std::size_t i) { target = static_cast<T>(i); });
    }

    void choice(const std::string& flag, const word_list& allowed, const std::string& help,
                std::function<void(std::size_t)> take) {
        custom(flag, joined(allowed, "|"), help, [=](const std::string& text) {
            const auto found = std::find(allowed.begin(), allowed.end(), text);
            if (found == allowed.end())
                throw failure(flag + " " + in_quotes(text) + " must be one of " + joined(allowed));
            take(static_cast<std::size_t>(found - allowed.begin()));
        });
    }

private:
    static void parse(const std::string& /*flag*/, const std::string& text, std::string& target) {
        target = text;
    }

    static void parse(const std::string& flag, const std::string& text,
                      std::vector<double>& target) {
        target = number_list(flag, text);
    }

    static void parse(const std::string& flag, const std::string& text, double& target) {
        const auto numbers = number_list(flag, text);
        if (numbers.size() != 1)
            throw failure(flag + " " + in_quotes(text) +
                          " must be one number, with a decimal point");
        target = numbers[0];
    }

    template <std::unsigned_integral Whole>
    static void parse(const std::string& flag, const std::string& text, Whole& target,
                      std::size_t least = 1) {
        const auto numbers = number_list(flag, text);
        if (numbers.size() != 1 || numbers[0] != std::floor(numbers[0]) ||
            numbers[0] < static_cast<double>(least) || numbers[0] > 1e15)
            throw failure(flag + " " + in_quotes(text) + " must be a whole number, at least " +
                          std::to_string(least));
        target = static_cast<Whole>(numbers[0]);
    }

    template <std::regular T, std::integral... Least>
    static void parse(const std::string& flag, const std::string& text, std::optional<T>& target,
                      Least... least) {
        parse(flag, text, target.emplace(), least...);
    }

    CLI::App& command_;
    flags& parsed_;
    std::string heading_ = "Options";
};

}  // namespace cli
