#include "input/subgroup_reader.hpp"
#include "support.hpp"
#include "support/text.hpp"

namespace {

/// "label:value value|label:value", with NA for a missing value.
std::string read_text(const std::string& bytes, const cli::read_options& options = {},
                      std::size_t piece = 4096) {
    cli::memory_source source(bytes, piece);
    cli::subgroup_reader reader(source, options);
    std::vector<std::string> subgroups;
    while (const auto* subgroup = reader.next()) {
        std::vector<std::string> values;
        for (const double value : subgroup->values)
            values.push_back(std::isnan(value) ? "NA" : cli::exact(value));
        subgroups.push_back(subgroup->label + ":" + cli::joined(values, " "));
    }
    return cli::joined(subgroups, "|");
}

cli::read_options columns(std::vector<std::string> values, std::string group = "") {
    cli::read_options options;
    options.columns.values = std::move(values);
    options.columns.group = std::move(group);
    return options;
}

std::string utf16(std::u16string_view text, bool big_endian) {
    std::string bytes;
    for (const char16_t unit : text)
        for (const unsigned shift : {big_endian ? 8U : 0U, big_endian ? 0U : 8U})
            bytes += static_cast<char>(unit >> shift & 0xFFU);
    return bytes;
}

}  // namespace

TEST_CASE("ordinary files read as the clean one does, however the bytes arrive") {
    const std::vector<std::string> files{
        "lot,x\na,1.5\na,-2\nb,32.56\n",
        "lot,x\r\na,1.5\r\na,-2\r\nb,32.56",
        "lot,x\ra,1.5\ra,-2\rb,32.56\r",
        "\xEF\xBB\xBFLOT,X\na,1.5\n\na,-2\n,\nb,32.56\n\n\x1A",
        "lot;x\na;1,5\na;-2\nb;32,56\n",
        "sep=;\nlot;x\na;1.5\na;-2\nb;32.56\n",
        "lot\tx\na\t1,5\na\t\xE2\x88\x92\x32\nb\t32,56\n",
        "  lot    x\n-----------\n  a   +1.5\n  a   -2.\n  b   .3256E2\n",
        "lot x\na 1,5\na -2\nb 32,56\n",
        "\"lot\",x,n\n\"a\",\"1,5\",\"two\nlines, \"\"a\"\"\"\na,\"-2\",\"\"\nb,\"32,56\",\n",
        "Gauge study, 2026\nLine,3\n\nlot,x\n(id),[mm]\na,1.5\n# checked\na,-2\nb,32.56\n",
        "lot , x ,\na , 1.5 ,\na , -2 ,\nb , 32.56 ,\n",
        "lot,x\na,1.5\n,-2\nb,32.56\n",
        "\"lot\" \"x\"\n\"1\" \"a\" 1.5\n\"2\" \"a\" -2\n\"3\" \"b\" 32.56\n",
        utf16(u"\uFEFFlot\tx\r\na\t1.5\r\na\t-2\r\nb\t32.56\r\n", false),
        utf16(u"\uFEFFlot,x\na,1.5\na,-2\nb,32.56\n", true)};
    for (const auto& file : files) {
        INFO(cli::printable(file));
        for (const std::size_t piece : {1U, 3U, 4096U})
            CHECK(read_text(file, columns({"x"}, "lot"), piece) == "a:1.5 -2|b:32.56");
    }
}

TEST_CASE("encodings give the same labels") {
    const std::string expected = "caf\xC3\xA9 \xE2\x82\xAC:1";
    cli::read_options western = columns({"\xC2\xB5m"}, "lot");
    CHECK_ERROR("--encoding", read_text("\xB5m,lot\n1,caf\xE9 \x80\n", western));
    western.how.encoding = "windows-1252";
    CHECK(read_text("\xB5m,lot\n1,caf\xE9 \x80\n", western) == expected);
    CHECK(read_text("\xEF\xBB\xBF\xC2\xB5m,lot\n1,caf\xC3\xA9 \xE2\x82\xAC\n", western) ==
          expected);
    CHECK(read_text(utf16(u"\uFEFFx,lot\n1,caf\u00E9 \u20AC\n", true), columns({"x"}, "lot")) ==
          expected);
    CHECK(read_text(utf16(u"\uFEFFx,lot\n1,\U0001F600\n", false), columns({"x"}, "lot"), 1) ==
          "\xF0\x9F\x98\x80:1");
}

TEST_CASE("layouts are picked where there is one sensible reading") {
    CHECK(read_text("1.5\n2.5\n") == ":1.5|:2.5");
    CHECK(read_text("Part width\n1,5\n2\n32,56\n") == ":1.5|:2|:32.56");
    CHECK(read_text("n,x1,x2\n1,5,7\n2,4,*\n3,6\n") == ":5 7|:4 NA|:6 NA");
    CHECK(read_text("g,x\n1,5\n1,4\n2,7\n2,3\n") == "1:5 4|2:7 3");
    CHECK(read_text("day,1,2\n1,5.5,7\n2,4,3\n", columns({"1", "2"})) == ":5.5 7|:4 3");
    CHECK(read_text("a;1.234,5\nb;2.000\n", columns({"2"})) == ":1234.5|:2000");
    CHECK(read_text("x\n\"1,234.5\"\n\"2,000\"\n") == ":1234.5|:2000");
    CHECK(read_text("t,x\n23:10,1\n00:15,2\n23:10,3\n", columns({"x"}, "t")) ==
          "23:10:1|00:15:2|23:10:3");
    cli::read_options threes;
    threes.size = 3;
    CHECK(read_text("x\n1\nNA\n3\nn/a\n#N/A\n.\n7\n", threes) == ":1 NA 3|:NA NA NA|:7");
}

TEST_CASE("numbers are rounded as the standard library rounds them") {
    random_source random;
    cli::read_options options;
    options.how.decimal = "point";
    cli::number_reader reader(options);
    for (int i = 0; i < 20'000; ++i) {
        const std::string text =
            cli::numeral(random.normal() * std::pow(10, random.uniform(-4, 12)), 1 + i % 17);
        double value = 0;
        REQUIRE(reader.read(text, value));
        REQUIRE(value == std::stod(text));
    }
}

// A byte at a time, no row has come early enough to be taken as one like the last.
TEST_CASE("rows that begin alike read as they do one by one") {
    const auto outcome = [](const std::string& file, std::size_t piece) {
        cli::memory_source source(file, piece);
        cli::subgroup_reader reader(source, columns({"x"}, "lot"));
        std::string seen;
        try {
            while (const auto* subgroup = reader.next()) {
                seen += "|" + std::to_string(subgroup->line) + subgroup->label;
                for (const double value : subgroup->values) seen += " " + cli::exact(value);
            }
        } catch (const std::exception& fault) {
            seen += fault.what();
        }
        return seen + cli::joined(reader.warnings()) + std::to_string(reader.rows().count());
    };
    std::string opening = "lot,x\n";  // longer than what the layout is found from
    for (int row = 0; row < 1010; ++row) opening += std::to_string(row / 4) + ",1\n";
    for (const char* cell : {"2", "-2.5", "", "-", "2,5", "2,", "2 ", "2.", ".5", "1.2.3", "1-2",
                             "NA", "1e3", "\"3\"", "5\n\n# note", "1234567890123456789"}) {
        std::string file = opening;
        for (const std::string label : {"lot7", "a", "", "a-long-label", "\"q\""})
            for (const char* value : {"1.5", cell, "3.5"}) ((file += label + ",") += value) += '\n';
        INFO(cell);
        CHECK(outcome(file, 4096) == outcome(file, 1));
    }
}

TEST_CASE("a summary or a count with too many columns is refused") {
    cli::read_options options = columns({"a", "b", "c", "d"});
    options.counts = ec::denominator::trials;
    CHECK_ERROR("several columns", read_text("a,b,c,d\n1,2,3,4\n", options));
    options.counts.reset();
    options.columns.summaries = true;
    CHECK_ERROR("2 or 3 columns, not 4", read_text("a,b,c,d\n1,2,3,4\n", options));
}

TEST_CASE("ambiguous files name the flag that settles them") {
    CHECK_ERROR("add --delimiter comma; to read decimals", read_text("32,56\n31,20\n"));
    CHECK_ERROR("--decimal comma", read_text("n\tx\na\t1,234\nb\t2,345\n"));
    CHECK_ERROR("--header yes", read_text("year,2021,2022\n1,5,6\n2,7,8\n"));
    CHECK_ERROR("--value width", read_text("width,height\n1.5,2.5\n1.2,2.2\n"));
    CHECK_ERROR("--value a", read_text("a,b\n1,3\n9,4\n2,30\n"));  // rising is not counting
    CHECK_ERROR("several columns named", read_text("x,x\n1,2\n", columns({"x"})));
    cli::read_options options;
    options.how.decimal = "comma";
    CHECK(read_text("32,56\n31,20\n", options) == ":32.56|:31.2");
    options.how.decimal = "point";
    CHECK(read_text("n\tx\na\t1,234\nb\t2,345\n", options) == ":1234|:2345");
}

TEST_CASE("nothing is misread or dropped in silence") {
    const auto x = columns({"x"});
    CHECK_ERROR("line 4, column 2 (\"x\"): \"oops\"", read_text("g,x\n1,2\n\n1,oops\n2,3\n", x));
    CHECK_ERROR("line 2, column 1", read_text("x\nabc\n2\n3\n", x));
    CHECK_ERROR("line 2, column 1", read_text("x\n#DIV/0!\n2\n3\n"));
    CHECK_ERROR("line 3, column 1", read_text("1\n2\nabc\n3\n4\n5\n"));
    CHECK_ERROR("\"inf\" is not a finite number", read_text("x\n1\ninf\n", x));
    CHECK_ERROR("\"1e999\" is not a finite number", read_text("x\n1\n1e999\n", x));
    CHECK_ERROR("does not fit the decimal", read_text("g;x\n1;2.5\n2;2,5\n", x));
    CHECK_ERROR("3 fields where the table has 2", read_text("g,x\n1,2\n1,2,5\n2,3\n", x));
    CHECK_ERROR("unclear which is missing", read_text("g x y\n1 2 3\n1 3\n2 3 4\n", x));
    CHECK(read_text("g,x\n1,2\n2,3\nTotal,5\n", x) == ":2|:3");
    CHECK_ERROR("quotation mark", read_text("g,x\n1,2\n\"2,3\n3,4\n", x));
    CHECK_ERROR("has no column \"y\"", read_text("g,x\n1,2\n", columns({"y"})));
    CHECK_ERROR("is empty", read_text(""));
    CHECK_ERROR("workbook", read_text("PK\3\4...."));
    CHECK_ERROR("zero byte", read_text(std::string("x\n1\n2\0\n", 7)));
}

TEST_CASE("the limits on line length and columns are enforced") {
    CHECK_ERROR("limit of 1 MiB", read_text(std::string(2'000'000, '1')));
    std::string wide;
    for (std::size_t j = 0; j < cli::most_columns; ++j) wide += "1.5,";
    CHECK_ERROR("16384 columns", read_text(wide + "1\n", columns({"1"})));
    CHECK(read_text(wide.substr(4) + "7\n", columns({"16384"})) == ":7");
}

TEST_CASE("labels stay text wherever they go") {
    CHECK(ec::detail::markup("<b a='1'>&\"") == "&lt;b a=&#39;1&#39;&gt;&amp;&quot;");
    CHECK(cli::printable("\x1B[2J\xC2\x9B\xE2\x80\xA8") == "\\u001b[2J\\u009b\\u2028");
    CHECK(cli::csv_field("=SUM(A1,\"x\")") == "\"'=SUM(A1,\"\"x\"\")\"");
    CHECK(cli::csv_field("-2+3") == "'-2+3");
    CHECK(cli::csv_field("-2.5") == "-2.5");
}
