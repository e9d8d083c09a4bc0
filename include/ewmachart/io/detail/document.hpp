// A record as a sealed, versioned document.
#pragma once

#include <ewmachart/io/detail/schema.hpp>
#include <ewmachart/monitoring/detail/gathering.hpp>

#include <bit>
#include <charconv>

namespace ewmachart::detail {

/// FNV-1a over keys, in sorted order, and values. Numbers count by their bits as doubles, so a file
/// may be re-indented or pass through another JSON tool.
class checksum {
public:
    explicit checksum(const nlohmann::json& document) { add(document); }

    std::string text() const {
        std::array<char, 16> digits{};
        return {digits.data(),
                std::to_chars(digits.data(), digits.data() + digits.size(), hash_, 16).ptr};
    }

private:
    void add_byte(std::uint64_t byte) { hash_ = (hash_ ^ (byte & 0xFFU)) * 0x100000001b3U; }

    void add_text(std::string_view text) {
        for (const char c : text) add_byte(static_cast<unsigned char>(c));
        add_byte(0);
    }

    void add(const nlohmann::json& value) {
        if (value.is_number()) {
            const auto bits = std::bit_cast<std::uint64_t>(value.get<double>() + 0.0);
            for (unsigned shift = 0; shift < 64; shift += 8) add_byte(bits >> shift);
        } else if (value.is_structured()) {
            for (auto item = value.begin(); item != value.end(); ++item) {
                if (value.is_object()) add_text(item.key());
                add(*item);
            }
            add_byte(1);
        } else {
            add_text(value.is_string() ? value.get<std::string>() : value.dump());
        }
    }

    std::uint64_t hash_ = 0xcbf29ce484222325U;
};

/// Version 1 kept only a warning's words.
inline const char* concern_in(const nlohmann::json& warning) {
    const std::string message = warning.is_string() ? warning.get<std::string>() : "";
    for (const auto& [words, kind] :
         {std::pair{" lies far from the others", "outlying-subgroup"},
          {" holds a value far from", "outlying-value"},
          {"its mean changes after", "step-change"},
          {"looks autocorrelated", "autocorrelation"},
          {"varies more between subgroups", "between-subgroup-variation"},
          {"batch sizes run from", "unequal-batches"}})
        if (message.find(words) != std::string::npos) return kind;
    return "other";
}

/// Before version 9, learned limits took the whole risk, and such a chart goes on learning so. A
/// new baseline was collected in `since_signal`, with no provisional limits. Those are then fitted
/// at the next subgroup.
inline void migrate_refits(nlohmann::json& run) {
    if (run.contains("source")) run["source"]["learning_risk"] = 1;
    if (!run.contains("refitting") || run["refitting"]["collecting"] != true) return;
    nlohmann::json& state = run["refitting"];
    state["waiting"] = state["since_signal"];
    state["collection"] = {{"start", state["start"]}, {"start_names", state["start_names"]}};
    state.erase("since_signal");
    state.erase("due");
}

/// Before version 11, the pipeline was three kinds, and a forecast and its ranks were two steps.
inline void migrate_pipeline(nlohmann::json& chart) {
    using nlohmann::json;

    json scores;
    for (const char* kind : {"forecast", "ranked", "adaptive"}) {
        if (chart[kind].is_null()) continue;
        if (!scores.is_null())
            throw file_error(std::string(kind) + " must be null, since a chart is of one kind");
        scores = chart[kind];
    }
    if (scores.contains("ranks") && !scores["ranks"].is_null() && chart.contains("memory") &&
        !chart["memory"].empty())
        chart["memory"].erase(chart["memory"].size() - 1);
    for (const char* ranks : {"table", "errors"})
        if (scores.contains(ranks)) scores["ranks"] = scores[ranks];
    chart["scores"] = scores;
    if (const json::json_pointer former("/refitting/collection/former");
        chart.contains(former) && chart[former].is_object())
        migrate_pipeline(chart[former]);
}

/// Before version 12, only the front ends crossed breaks in time.
inline void migrate_interval(nlohmann::json& chart) {
    if (const json::json_pointer interval("/reading/interval"); chart.contains(interval))
        chart["repeats"]["pace"]["interval"] = chart[interval];
}

/// A key that is merely new needs no step here: the reader leaves it at its default.
inline void migrate(nlohmann::json& document, std::size_t version) {
    if (version < 2) {
        nlohmann::json concerns = nlohmann::json::array();
        for (const auto& warning : document["warnings"]) concerns.push_back(concern_in(warning));
        document["concerns"] = concerns;
    }
    if (version < 9) migrate_refits(document);
    if (version < 11) migrate_pipeline(document);
    if (version < 12) migrate_interval(document);
    if (document.contains("runs") && version >= 2)
        for (nlohmann::json& run : document["runs"]) migrate(run, version);
}

struct file_format {
    const char* name;
    const char* noun;
};
inline constexpr file_format chart_format{"ewmachart-chart", "chart file"};
inline constexpr file_format state_format{"ewmachart-state", "state file"};

inline constexpr file_format set_format{"ewmachart-set", "file of several charts"};

/// These leave room for 1000 charts that learn. A parsed file takes several times its size in
/// memory.
inline constexpr std::size_t largest_chart_file = std::size_t{256} << 20U;
inline constexpr std::size_t most_file_values = 16'000'000;

/// A long Phase I chart would swell the file, and is of use only in a report.
inline control_chart for_saving(control_chart fitted) {
    constexpr std::size_t longest_kept = 2000;
    if (fitted.baseline && fitted.baseline->screening_chart.size() > longest_kept)
        fitted.baseline->screening_chart = {};
    return fitted;
}

inline void check_loadable(const control_chart& fitted) {
    monitor_for(fitted);
    check("chart file", fitted.model.measured);
    check_refits("chart file", fitted);
    check_refit_state({}, fitted);
    if (fitted.model.instrument) check("chart file", *fitted.model.instrument);
}

inline void check_loadable(const saved_run& run) {
    check_loadable(run.fitted);
    monitor_for(run);
    check_refit_state(run.refitting, run.fitted);
    run.incidents.check();
}

inline void check_loadable(const saved_set& set) {
    for (const saved_run& run : set.runs) check_loadable(run);
    if (set.options && set.options->how.options.own)
        throw file_error("a set that fits with an estimator of your own cannot be saved");
    for (const collected_baseline& one : set.collecting) one.incidents.check();
}

/// Before parsing, so that nothing later recurses deeply or fills the memory.
inline void check_bounds(const std::string& text) {
    if (text.size() > largest_chart_file)
        throw file_error("it is larger than the limit of 256 MiB");
    int depth = 0;
    std::size_t values = 0;
    bool in_string = false;
    for (std::size_t i = 0; i < text.size(); ++i) {
        const char c = text[i];
        if (c == '"') in_string = !in_string;
        if (in_string) {
            i += c == '\\' ? 1 : 0;
            continue;
        }
        const bool opens = c == '[' || c == '{';
        depth += opens ? 1 : c == ']' || c == '}' ? -1 : 0;
        if (depth > 16) throw file_error("it is nested too deeply");
        if ((opens || c == ',') && ++values > most_file_values)
            throw file_error("it holds more than the limit of 16 million values");
    }
}

/// The document's text, with its format, version and checksum. It is ASCII, so that no label can
/// reach a terminal as a control character.
inline std::string sealed(json document, const file_format& format) {
    const auto as_text = [&](int indent) {
        return document.dump(indent, ' ', true, json::error_handler_t::replace);
    };
    document["format"] = format.name;
    document["version"] = format_version;
    // What is summed is what a reader will see, after any repair of invalid text.
    document = json::parse(as_text(-1));
    document["checksum"] = checksum(document).text();
    std::string text = as_text(&format == &set_format ? -1 : 2) + "\n";
    try {
        check_bounds(text);
    } catch (const file_error& error) {
        throw file_error(std::string("the ") + format.noun +
                         " could not be loaded again: " + error.what());
    }
    return text;
}

inline json parsed(std::istream& source) {
    std::string text;
    std::vector<char> chunk(1U << 16U);
    while (text.size() <= largest_chart_file &&
           source.read(chunk.data(), static_cast<std::streamsize>(chunk.size())).gcount() > 0)
        text.append(chunk.data(), static_cast<std::size_t>(source.gcount()));
    if (source.bad()) throw file_error("it cannot be read");
    check_bounds(text);
    json document = json::parse(text, nullptr, false);
    if (!document.is_object()) throw file_error("it is not a complete JSON object");
    return document;
}

/// With `set`, a file of several charts is read into that instead.
template <std::semiregular Record>
Record read_document(std::istream& source, const std::string& name, const file_format& format,
                     std::optional<saved_set>* set = nullptr) {
    std::string problem = " is damaged, or is not an ewmachart " + std::string(format.noun) + ": ";
    try {
        json document = parsed(source);
        const bool several = document["format"] == set_format.name;
        if (several && set == nullptr) {
            problem = " holds several charts: ";
            throw file_error(document["is_state"] == true ? "read it with load_runs"
                                                          : "read it with load_charts");
        }
        if (several && document["is_state"] != (&format == &state_format))
            throw file_error(&format == &state_format ? "it holds charts, but no runs"
                                                      : "it holds runs");
        if (!several && document["format"] != format.name)
            throw file_error(std::string("its \"format\" is not \"") + format.name + '"');
        std::size_t version = 0;
        decode(document["version"], version, ".version", false);
        expect_json(version >= 1, ".version", "at least 1");
        if (version > format_version) {
            problem = " was saved by a newer ewmachart: ";
            throw file_error("it has format version " + std::to_string(version) +
                             ", and this release reads up to " + std::to_string(format_version) +
                             ". Upgrade to open it");
        }
        const json stated = document["checksum"];
        document.erase("checksum");
        const bool intact = stated == checksum(document).text();

        migrate(document, version);
        Record record;
        const auto take = [&](auto& into) {
            decode(document, into, "", version < format_version);
            check_loadable(into);
        };
        several ? take(set->emplace()) : take(record);
        if (!intact)
            throw file_error("its checksum does not match, so it has changed since it was saved");
        return record;
    } catch (const std::exception& error) {
        throw file_error(name + problem + error.what());
    }
}

}  // namespace ewmachart::detail
