#include "dnf/io/reader.hpp"

#include "dnf/io/networks/graph.hpp"
#include "dnf/io/plants/formats.hpp"
#include "dnf/io/unicode.hpp"

namespace dnfcount::dnf {
namespace {

struct FormatMark {
  std::string_view mark;  ///< as it appears in folded_lines, where "\n" is the start or the end of a line
  std::string_view name;
};

/// The first that matches counts. Archives are refused earlier, in decompress.cpp.
constexpr FormatMark kFormatMarks[] = {
    {"\ndnfsktch", "a stored sketch"},
    {"\nsqlite format 3", "an SQLite database"},
    {"\npar1\x15", "a Parquet file"},
    {{"\narrow1\0", 8}, "an Arrow file"},
    {"\n\xd0\xcf\x11\xe0", "a spreadsheet or another Office document"},
    {"\n%pdf-", "a PDF document"},
    {{"\nfved\0", 6}, "a binary fault tree of CAFTA (export it as an FTREX flat file)"},
    {"\nld90l", "a binary event tree of CAFTA (export its sequences as an FTREX flat file)"},
    // It starts with a zero byte, so its mark, "Standard", has been decoded as UTF-16.
    {{"\n\x01\0\u5374\u616e\u6461\u7264", 15}, "an Access database, such as CAFTA keeps its events in"},
    {"\n$$psa project", "a project file of CAFTA"},
    {"\n<praquant", "a file of PRAQuant's settings and results"},
    {{"\0ustar", 6}, "a tar archive"},
    {{"\0", 1}, "binary data, or text that is damaged by NUL bytes"},
    {"<gexf", "a GEXF network"},
    {"\ngraph [\n", "a GML network"},
    {"\n*vertices ", "a Pajek network"},
    {"office:spreadsheet", "a spreadsheet"},
    {"<html", "a web page"},
    {"\nversion https://git-lfs", "a Git LFS pointer to a file"},
    {"\n{\"", "a JSON file"},
    {"\n{\n", "a JSON file"},
    {"\n[{", "a JSON file"},
};

/// The file's first lines in lower case, with one blank between words and "\n" around each line. Blank lines
/// are left out.
std::string folded_lines(const TextSource& text) {
  std::string folded = "\n";
  for (std::string_view rest = text.head(); !rest.empty();) {
    const Line line = first_line(rest);
    Tokens tokens(line.text);
    for (std::string_view word; !(word = tokens.next()).empty();)
      folded.append(word) += tokens.peek().empty() ? '\n' : ' ';
    rest.remove_prefix(line.text.size() + line.ending);
  }
  std::transform(folded.begin(), folded.end(), folded.begin(), lower_case);
  return folded;
}

std::string_view plant_format_name(plants::PlantFormat format) {
  using enum plants::PlantFormat;
  if (format == ftrex) return "an FTREX fault tree";
  if (format == mard || format == mard_list) return "a MAR-D file of SAPHIRE";
  if (format == saphsolve) return "a SAPHSOLVE model";
  return format == galileo ? "a Galileo fault tree" : "";
}

std::string with_formats(std::string_view fault, Format wanted) {
  return core::text(
      fault,
      wanted == Format::cnf
          ? "; cnfcount reads CNF formulas in DIMACS format"
          : "; dnfcount reads DNF formulas in DIMACS format, Open-PSA, "
            "FTREX, MAR-D, SAPHSOLVE and static Galileo models, CSV tables of cut sets, networks in RelNet's "
            "format, CSV or GraphML, and its own sketches");
}

}  // namespace

bool is_network(const TextSource& text) {
  if (text.has_numbered_header()) return false;
  if (text.is_xml()) return text.head().find("<graphml") != std::string_view::npos;
  return networks::is_relnet(text.head()) ||
         networks::likeness_to_edge_list(text.head()) != networks::Likeness::none;
}

std::optional<std::string> unread_format(const TextSource& text, Format wanted) {
  if (text.is_empty()) return with_formats("the file is empty", wanted);
  const std::string lines = folded_lines(text);
  if (text.has_numbered_header() || plants::mentions(lines, "<opsa-mef") ||
      plants::mentions(lines, "<open-psa"))
    return std::nullopt;
  if (const std::string_view name = plant_format_name(plants::recognise(text.head())); !name.empty()) {
    if (wanted == Format::cnf) return with_formats(core::text("this looks like ", name), wanted);
    return core::text(
        "this looks like ", name,
        ", which is read only as a model, alone or after FTREX, MAR-D, SAPHSOLVE or Galileo files");
  }
  for (const auto& [mark, name] : kFormatMarks) {
    if (lines.find(mark) != std::string::npos)
      return with_formats(core::text("this looks like ", name, ", which cannot be read here"), wanted);
  }
  return std::nullopt;
}

Diagnosis missing_header(const TextSource& text, Format wanted) {
  if (std::optional<std::string> message = unread_format(text, wanted)) return {*message};
  if (is_network(text)) return {"this is a network, not a numbered formula", {Remedy::read_as_model}};
  if (wanted == Format::cnf) return {"the file has no header", {}, "start it with 'p cnf VARIABLES CLAUSES'"};
  const std::string_view first = first_line(text.head()).text;
  if (!is_word(Tokens(first).next(), "c") && first.find_first_of(",;\t*") != std::string_view::npos) {
    return {with_formats("this looks like a table", wanted),
            {Remedy::add_events},
            "if it lists links, head its columns 'source', 'target', and 'availability' or 'failure'"};
  }
  return {with_formats("the file has no header, and its format is not known", wanted),
          {Remedy::add_events},
          "start a formula with 'p dnf VARIABLES CUBES'"};
}

}  // namespace dnfcount::dnf
