// The Open-PSA Model Exchange Format 2.0, layer by layer: names (catalogue.cpp), numbers (expressions.cpp),
// fault trees (logic.cpp) and event trees (sequences.cpp). Whatever is not understood is refused with its
// line, since skipping it could change a result. Only labels and <attributes> carry no meaning.

#include "dnf/io/psa/psa_reader.hpp"

#include "dnf/io/psa/sequences.hpp"

namespace dnfcount::dnf {

NamedModel read_open_psa(std::span<const Element* const> roots, double mission_time,
                         const SourceWarning& warn, core::Watch& watch) {
  psa::Catalogue catalogue(watch);
  for (const Element* root : roots) catalogue.add(*root);
  psa::Evaluator evaluator(catalogue, mission_time, warn, watch);
  evaluator.check_parameters();
  NamedModel model;
  psa::Logic logic(catalogue, evaluator, model, watch);
  psa::add_sequences(catalogue, logic, evaluator, model, watch);
  return model;
}

}  // namespace dnfcount::dnf
