#include "dnf/io/reader.hpp"

#include "dnf/io/networks/graph.hpp"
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
    {{"\0ustar", 6}, "a tar archive"},
    {{"\0", 1}, "binary data, or text that is damaged by NUL bytes"},
    {"\n**char", "an FTREX fault tree"},
    {"\nendtree\n", "an FTREX fault tree"},
    {"\n*saphire", "a MAR-D file of SAPHIRE"},
    {"\n^eos\n", "a MAR-D file of SAPHIRE"},
    {"=\n* name", "a MAR-D file of SAPHIRE"},
    {" tran\n", "a MAR-D file of SAPHIRE"},
    {"_subs\\", "a MAR-D file of SAPHIRE"},
    {"\"saphiresolveinput\"", "a SAPHSOLVE model in JSON"},
    {"\ntoplevel ", "a Galileo fault tree"},
    {"<gexf", "a GEXF network"},
    {"\ngraph [\n", "a GML network"},
    {"\n*vertices ", "a Pajek network"},
    {"<open-psa", "a model in XFTA's dialect of Open-PSA"},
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

std::string with_formats(std::string_view fault, Format wanted) {
  return core::text(fault, wanted == Format::cnf ? "; cnfcount reads CNF formulas in DIMACS format"
                                                 : "; dnfcount reads DNF formulas in DIMACS format, Open-PSA "
                                                   "models, CSV tables of cut sets, networks in RelNet's "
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
  if (text.has_numbered_header() || lines.find("<opsa-mef") != std::string::npos) return std::nullopt;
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
