#pragma once

#include <cstdlib>
#include <dnfcount/dnfcount.hpp>

namespace dnfcount::test {

/// Any files are refused as bad input, or make a model whose targets have sound intervals. Form feeds
/// separate the files.
inline void fuzz_model(std::string_view bytes) {
  std::vector<std::string_view> files;
  for (std::size_t end = 0; end != std::string_view::npos; bytes.remove_prefix(end + 1)) {
    end = bytes.find('\f');
    files.push_back(bytes.substr(0, end));
  }
  try {
    const Model model = Model::parse(files, {}, {1, "", 0.5});
    const std::vector<Answer> answers = quantify(model, model.targets(), {}, {1, "", 0.05});
    for (const Answer& answer : answers) {
      const Result& result = answer.result;
      const bool ordered =
          result.lower.log10() <= result.count.log10() && result.count.log10() <= result.upper.log10();
      if (!ordered || Presentation().json(answer).find('\n') != std::string::npos) std::abort();
      // The union is no likelier than the sum.
      if (answer.rare_event && result.lower.log10() > answer.rare_event->log10() + 1e-6) std::abort();
    }
    if (Presentation().table(answers).find('\033') != std::string::npos) std::abort();
  } catch (const Error& error) {
    if (error.kind() == Error::Kind::usage) std::abort();
  }
}

}  // namespace dnfcount::test
