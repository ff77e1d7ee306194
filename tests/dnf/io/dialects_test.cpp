#include <lzma.h>
#include <zlib.h>

#include "dnf/io/text_source.hpp"
#include "tests/dnf/io/reading.hpp"
#include "tests/support/machine.hpp"

namespace dnfcount::dnf {
namespace {

using namespace std::string_literals;

constexpr std::string_view kClean = "c two pumps\np dnf 12 3\nw 1 0.25\nw 2 0.6\n1 2 0\n-2 3 12 0\n1 -5 0\n";
constexpr std::string_view kMeaning =
    "12 variables, 3 cubes: 1 2; -2 3 12; 1 -5; w1=0.25:0.75 w2=0.6:0.4 halves";

std::string read(std::string_view bytes, const ReadSettings& settings = {}) {
  test::Machine machine;
  return test::outcome(bytes, settings, machine.context);
}

std::string replaced(std::string_view from, std::string_view to, std::string text = std::string(kClean)) {
  REQUIRE(text.find(from) != std::string::npos);
  for (std::size_t at = text.find(from); at != std::string::npos; at = text.find(from, at + to.size())) {
    text.replace(at, from.size(), to);
  }
  return text;
}

std::string widened(const std::u32string& text, std::size_t bytes, bool big_endian) {
  std::string out;
  for (const char32_t c : text) {
    for (std::size_t i = 0; i < bytes; ++i) {
      out += static_cast<char>(c >> 8 * (big_endian ? bytes - 1 - i : i));
    }
  }
  return out;
}

std::string gzipped(std::string text) {
  z_stream stream{};
  REQUIRE(deflateInit2(&stream, 6, Z_DEFLATED, MAX_WBITS + 16, 8, Z_DEFAULT_STRATEGY) == Z_OK);
  std::string out(deflateBound(&stream, text.size()), '\0');
  stream.next_in = reinterpret_cast<Bytef*>(text.data());
  stream.avail_in = text.size();
  stream.next_out = reinterpret_cast<Bytef*>(out.data());
  stream.avail_out = out.size();
  REQUIRE(deflate(&stream, Z_FINISH) == Z_STREAM_END);
  out.resize(stream.total_out);
  deflateEnd(&stream);
  return out;
}

std::string xzipped(std::string_view text) {
  std::string out(lzma_stream_buffer_bound(text.size()), '\0');
  std::size_t size = 0;
  REQUIRE(lzma_easy_buffer_encode(1, LZMA_CHECK_CRC64, nullptr,
                                  reinterpret_cast<const std::uint8_t*>(text.data()), text.size(),
                                  reinterpret_cast<std::uint8_t*>(out.data()), &size, out.size()) == LZMA_OK);
  return out.substr(0, size);
}

TEST_CASE("files as people save them read like the clean one") {
  const std::string clean(kClean);
  const std::vector<std::string> files = {
      clean,
      "\xef\xbb\xbf" + clean,
      clean.substr(0, clean.size() - 1),
      clean + "%\n0\n",
      clean + "\x1a",
      clean + "\n\n  \t",
      replaced("\n", "\r\n"),
      replaced("\n", "\r"),
      replaced("\n", "\r\r\n"),
      replaced("\n", "\xe2\x80\xa8"),
      replaced("\n", "\xc2\x85"),
      replaced("\n", " \n\n\t"),
      replaced(" ", "\t "),
      replaced(" ", "\xc2\xa0"),
      replaced(" ", "\xa0"),
      replaced(" ", "\xe2\x80\x89"),
      replaced("-", "\xe2\x88\x92"),
      replaced("-", "\xe2\x80\x93"),
      replaced("-", "\x96"),
      replaced("3 12",
               "+3 1\xe2\x80\x8b"
               "2"),
      replaced("p dnf", "P DNF", replaced("w ", "W ")),
      replaced("two", "\xe9t\xe9"),
      replaced("0.", "0,"),
      replaced("0.25", "2.5E-1 0"),
      replaced("0.25", "1/4", replaced("0.6", "+.6")),
      replaced("2 0\n", "2 0 c either one\n"),
      replaced("2 0\n-2 3", "2 0 -2\nc x\n3\n"),
      replaced("3 12", "003 00000000012"),
      "w 1 0.25\n" + replaced("w 1 0.25\n", ""),
      replaced("w 2 0.6\n", "") + "w -2 0.4\n",
      clean + "w 1 25/100\n",
      replaced("two pumps", "independent support: w 3 0.1"),
  };
  for (const std::string& file : files) CHECK_MESSAGE(read(file) == kMeaning, file);
}

TEST_CASE("UTF-16 and UTF-32, in both byte orders, with and without a mark") {
  std::u32string text(kClean.begin(), kClean.end());
  text[text.find(U'-')] = U'\u2212';
  for (const std::size_t bytes : {2, 4}) {
    for (const bool big_endian : {false, true}) {
      CHECK(read(widened(text, bytes, big_endian)) == kMeaning);
      CHECK(read(gzipped(widened(U"\ufeff" + text, bytes, big_endian))) == kMeaning);
      CHECK(read(widened(text, bytes, big_endian) + "x").find("inside a character") != std::string::npos);
    }
  }
}

TEST_CASE("compressed files are read whole, or refused") {
  const std::string clean(kClean);
  for (const auto& pack : std::vector<std::function<std::string(std::string)>>{gzipped, xzipped}) {
    const std::string packed = pack(clean + "%\n");
    CHECK(read(packed) == kMeaning);
    CHECK(read(pack(clean.substr(0, 30)) + pack(clean.substr(30)) + "\0\0\0\0"s) == kMeaning);
    CHECK(read(packed + "trailing garbage").find("data is") != std::string::npos);
    for (std::size_t size = 6; size < packed.size(); ++size) {
      REQUIRE(read(packed.substr(0, size)).find("cut short") != std::string::npos);
    }
    std::string damaged = packed;
    damaged[damaged.size() - 6] ^= 1;
    CHECK(read(damaged).find("is damaged") != std::string::npos);
  }
  CHECK(read("PK\x03\x04 and so on").find("zip") != std::string::npos);
}

TEST_CASE("a decompression bomb is refused") {
  const std::string megabyte = gzipped(std::string(1 << 20, 'c'));
  std::string bomb = gzipped(std::string(kClean) + "%\n");
  for (std::uint64_t size = 0; size < 2 * kFreeExpansion; size += 1 << 20) bomb += megabyte;
  CHECK(read(bomb).find("bomb") != std::string::npos);
}

TEST_CASE("what is read with a warning") {
  const std::string meaning(kMeaning);
  CHECK(read("2024 pump room\n" + std::string(kClean)) == meaning + " warning at 1");
  CHECK(read(replaced("-5 0", "-5")) == meaning + " warning at 7");
  CHECK(read(replaced(" 0\n", "\n\n")) == meaning + " warning at 2");
  CHECK(read(replaced("12 3", "12 9"), {Format::dnf, true}) == meaning + " warning at 2");
  CHECK(read(std::string(kClean) + "% weights\nw 3 0.1\n") == meaning + " warning at 8");
  CHECK(read(std::string(kClean) + "c p weights 3 0.1 0\n") == meaning + " warning at 8");
  CHECK(read("c t pwmc\n" + std::string(kClean)) == meaning + " warning at 1");
  CHECK(read(replaced("dnf", "cnf"), {Format::either}) == meaning);
}

TEST_CASE("cubes are cleaned, and weights and projections keep their meaning") {
  CHECK(read("p dnf 5 5\n1 1 2 0\n3 -3 0\n0\n4 2 4 0\n2 5 -2 0\n") == "5 variables, 5 cubes: 1 2;; 4 2;");
  CHECK(read("p dnf 2147483647 1\n-2147483647 12345678 0\n") ==
        "2147483647 variables, 1 cubes: -2147483647 12345678;");
  CHECK(read("p dnf 3 0\nw 1 -1\nw 2 3\nw -2 0\n") == "3 variables, 0 cubes: w1=1:1 w2=3:0 halves");
  CHECK(read("p dnf 3 0\nc p weight -1 1/8 0\n") == "3 variables, 0 cubes: w1=0.875:0.125");
  CHECK(read("c ind 3 0\np dnf 3 0\nc p show 1 3 0\nC P SHOW 1\n") == "3 variables, 0 cubes: show 2");
  CHECK(read("p dnf 3 0\nc p show 0\n") == "3 variables, 0 cubes: show 0");
}

TEST_CASE("a bad file is refused with its line and its cause") {
  struct Fault {
    std::string file;
    std::string line;
    std::string phrase;
  };
  const std::string head = "p dnf 3 1\n";
  const std::vector<Fault> faults = {
      {"", "1", "empty"},
      {"c only\n", "1", "p dnf"},
      {"c\n1 2 0\n", "2", "before any header"},
      {"title\n", "1", "no header"},
      {"p cnf 3 1\n1 0\n", "1", "--as-dnf"},
      {"p qbf 3 1\n", "1", "unknown format"},
      {"p dnf 3\n", "1", "number of cubes"},
      {"p dnf -3 1\n", "1", "number of variables"},
      {"p dnf 2147483648 1\n", "1", "limit"},
      {"p dnf 3 1 1 0\n", "1", "follows the header"},
      {head + "1 0\np dnf 3 1\n", "3", "second header"},
      {head + "\r\n\r4 0\n", "4", "declares 3"},
      {head, "1", "only 0"},
      {head + "1 0\n2 0\n", "1", "--ignore-header"},
      {head + "1 0\n2\n", "1", "--ignore-header"},
      {"p dnf 3 3\n1 2\n3\n", "1", "do not match"},
      {head + "1 x 0\n", "2", "'x' is not a literal"},
      {head + "1 -0\n", "2", "'-0'"},
      {head + "1-2 0\n", "2", "'1-2'"},
      {head + "1 - 2 0\n", "2", "'-'"},
      {head + "1.0 0\n", "2", "'1.0'"},
      {head + "1,2,0\n", "2", "blanks"},
      {head + "1 c 2 0\n", "2", "'c'"},
      {head + "18446744073709551617 0\n", "2", "limit"},
      {head + "c a\0b\n1 0\n"s, "2", "NUL"},
      {head + "w 1\n", "2", "needs a literal"},
      {head + "w 0 0.5\n", "2", "count from 1"},
      {head + "w 1 0.5 0.5\n", "2", "follows the weight"},
      {"w 4 0.5\n" + head + "1 0\n", "1", "declares 3"},
      {head + "w 1 1.5\n1 0\n", "2", "above 1"},
      {head + "w 1 0\nw -1 0\n1 0\n", "3", "weigh 0"},
      {head + "w 1 .3\nw 1 .4\n", "3", "different weight"},
      {head + "w 1 .3\nc p weight 2 .4\n", "3", "mixes"},
      {head + "c p weight 1 -1 0\n", "2", "negative"},
      {head + "c ind -1 0\n", "2", "positive"},
      {head + "c ind\n", "2", "lists nothing"},
      {head + "w 1 .5 c p show 1 0\n", "2", "follows the weight"},
      {"c p show 9 0\n" + head + "1 0\n", "1", "projection"},
      {head + std::string(3 << 20, '0'), "2", "without a blank"},
      {head + "w 1" + std::string(3 << 20, ' ') + "0.5\n", "2", "too long"},
  };
  for (const Fault& fault : faults) {
    const std::string message = read(fault.file);
    CHECK_MESSAGE((message.starts_with(fault.line + ": ") && message.find(fault.phrase) != std::string::npos),
                  fault.file.substr(0, 60), " gave ", message);
  }
}

TEST_CASE("lines of any length") {
  std::string file = "p dnf 400000 2\nc " + std::string(3 << 20, 'x') + "\nc p show";
  std::string cube;
  for (int v = 1; v <= 400000; ++v) cube += core::text(" ", v);
  file += cube + " 0\n" + cube + " 7 0" + cube + " -7 0\n";
  CHECK(read(file) == "400000 variables, 2 cubes:" + cube + "; show 400000");
}

TEST_CASE("gates, parity lines and the headers of 2020 are read") {
  CHECK(read("p dnf 4 1\ng 3 1 1 -2 0 c either\nG 4 2 3 3 0\n-4 0\n") ==
        "4 variables, 1 cubes: -4; g3=1 of 1 -2; g4=2 of 3 3;");
  for (const char* clauses : {"1", "3"}) {
    CHECK(read(core::text("p cnf 3 ", clauses, "\nx1 -2 0\n3 0\nx -3 2 0\n"), {Format::cnf}) ==
          "3 variables, 1 cubes: 3; x 1 -2; x -3 2;");
  }
  CHECK(read("p pcnf 3 1 2\nvp 1 3 0\n1 2 0\n", {Format::cnf}) == "3 variables, 1 cubes: 1 2; show 2");
  CHECK(read("p wcnf 2 1\nw 1 0.5 0\nw -1 2 0\n1 2 0\n", {Format::cnf}) ==
        "2 variables, 1 cubes: 1 2; w1=0.5:2");

  std::string wide = "p dnf 300 1\ng 300 7";
  for (int input = 1; input < 300; ++input) wide += core::text(" ", input);
  wide += " 0\n300 0\n";
  CHECK(read(wide, {.piece_bytes = 5, .long_line = 64}) == read(wide));
}

TEST_CASE("a refusal leads somewhere") {
  struct Refusal {
    std::string bytes;
    std::string_view line;
    std::string_view phrase;
    Format format = Format::dnf;
  };
  for (const Refusal& refusal :
       std::vector<Refusal>{{"p dnf 3 1\ng 3 1 1 2\n3 0\n", "2", "no 0"},
                            {"p dnf 3 1\ng -3 1 1 2 0\n3 0\n", "2", "g VARIABLE K"},
                            {"p dnf 3 1\ng 3 1 2 0\ng 2 1 1 -3 0\n3 0\n", "3", "2 -> not 3 -> 2"},
                            {"p dnf 3 1\ng 3 1 2 0\nw 3 0.5\n3 0\n", "3", "remove its weight"},
                            {"p dnf 3 1\nc p show 1 0\ng 3 1 2 0\n3 0\n", "3", "projection"},
                            {"g 3 1 2 0\np dnf 3 1\n3 0\n", "1", "below the header"},
                            {"p dnf 3 1\nx 1 2 0\n3 0\n", "2", "only cnfcount"},
                            {"p dnf 1 1\nw 1 2.5\n1 0\n", "2", "frequency"},
                            {"p pcnf 2 1 1\n1 0\n", "1", "cnfcount"},
                            {"p cnf 2\n", "1", "p cnf VARIABLES CLAUSES", Format::cnf},
                            {"p wcnf 2 1 9\n9 1 0\n", "1", "MaxSAT", Format::cnf},
                            {"p wcnf 2 1\n2 1 0\n", "1", "MaxSAT", Format::cnf},
                            {"p wcnf 2 1\nw 1 0.5 0\n1 0\n", "2", "weigh both", Format::cnf},
                            {"# adder\n.i 2\n.o 1\n11 1\n.e\n", "2", "ESPRESSO"},
                            {"BZh11AY&SY", "0", "bzip2"},
                            {"<?xml version='1.0'?><opsa-mef/>", "1", "Model::read"}}) {
    const std::string said = read(refusal.bytes, {refusal.format});
    CAPTURE(said);
    CHECK(said.starts_with(core::text(refusal.line, ": ")));
    CHECK(said.find(refusal.phrase) != std::string::npos);
  }
}

}  // namespace
}  // namespace dnfcount::dnf
