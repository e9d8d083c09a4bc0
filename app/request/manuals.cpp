#include "request/flag_set.hpp"
#include "support/text.hpp"

#include <map>
#include <sstream>

namespace cli {
namespace {

std::vector<const CLI::App*> commands_of(const CLI::App& program) {
    return program.get_subcommands([](const CLI::App*) { return true; });
}

std::vector<const CLI::Option*> flags_of(const CLI::App& command) {
    return command.get_options([](const CLI::Option* one) { return one->nonpositional(); });
}

std::string value_of(const CLI::Option& flag) {
    return flag.get_items_expected_max() == 0 ? "" : flag.get_type_name();
}

/// One line of text for roff, in which a hyphen that is to be typed must be escaped.
std::string roff(const std::string& text) {
    std::string line = "\\&";
    for (const char c : text) line += c == '-' ? "\\-" : std::string(1, c == '\n' ? ' ' : c);
    return line + "\n";
}

/// Each flag once, under its heading, with the commands that take it.
std::string flag_sections(const CLI::App& program) {
    word_list headings;
    std::map<std::string, word_list> entries;
    std::map<std::string, word_list> takers;
    for (const CLI::App* command : commands_of(program))
        for (const CLI::Option* flag : flags_of(*command)) {
            const std::string entry = ".TP\n.B " + roff(flag->get_name() + " " + value_of(*flag)) +
                                      roff(flag->get_description());
            if (!entries.contains(flag->get_group())) headings.push_back(flag->get_group());
            word_list& own = entries[flag->get_group()];
            if (!takers.contains(entry)) own.push_back(entry);
            takers[entry].push_back(command->get_name());
        }
    std::string text;
    for (const std::string& heading : headings) {
        if (!entries[heading].empty()) text += ".SS " + roff(heading);
        for (const std::string& entry : entries[heading])
            text += entry + (takers[entry].size() < commands_of(program).size()
                                 ? roff("[" + joined(takers[entry]) + "]")
                                 : "");
    }
    return text;
}

}  // namespace

std::string man_page(const CLI::App& program) {
    std::string text = ".TH EWMACHART 1 \"\" \"ewmachart " EWMACHART_VERSION
                       "\"\n.nh\n.ad l\n.SH NAME\newmachart \\- " +
                       program.get_description() +
                       "\n.SH SYNOPSIS\n.B ewmachart\nCOMMAND [FILE] [FLAGS]\n.SH COMMANDS\n";
    for (const CLI::App* command : commands_of(program))
        text += ".TP\n.B " + roff(command->get_name()) + roff(command->get_description() + ".") +
                ".br\n" + roff(command->get_footer());
    return text +
           ".SH FLAGS\nDefaults are in parentheses. A flag that only some commands take lists them "
           "in brackets.\n" +
           flag_sections(program) + ".SH EXIT STATUS\n" +
           roff(
               "0 for success; 1 for a signal, with --fail-on-signal; 2 for an error; 3 for a "
               "chart that is not watching, with --fail-on-fault.") +
           ".SH SEE ALSO\nThe manual, which begins at README.md in share/doc/ewmachart.\n";
}

std::string bash_completion(const CLI::App& program) {
    word_list names;
    std::string choices;
    std::string flags;
    for (const CLI::App* command : commands_of(program)) {
        const std::string& name = names.emplace_back(command->get_name());
        word_list own;
        for (const CLI::Option* flag : flags_of(*command)) {
            own.push_back(flag->get_name());
            // Words to choose from are in lower case. Anything else stands for a value.
            word_list words;
            std::istringstream value(value_of(*flag));
            for (std::string one; std::getline(value, one, '|');)
                if (one >= "a") words.push_back(one);
            if (!words.empty())
                choices += joined(
                    {"    '", name, " ", own.back(), "') words='", joined(words, " "), "' ;;\n"},
                    "");
        }
        flags += "    '" + name + " '*) [[ $2 == -* ]] && words='" + joined(own, " ") + "' ;;\n";
    }
    return "_ewmachart() {\n    local words=\n    case \"${COMP_WORDS[1]} $3\" in\n" + choices +
           flags + "    esac\n    ((COMP_CWORD > 1)) || words='" + joined(names, " ") +
           " --help --version'\n    mapfile -t COMPREPLY < <(compgen -W \"$words\" -- \"$2\")\n}\n"
           "complete -o default -F _ewmachart ewmachart\n";
}

}  // namespace cli
