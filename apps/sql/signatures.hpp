#pragma once

// The names and arguments of the SQL functions, for the hosts that register them from C++.

#include <array>

#include "apps/sql/value.h"

namespace dnfcount::sql {

inline constexpr int kAnyNumber = -1;

struct Signature {
  const char* name;
  int arguments;
  DnfScalar scalar = {};
  // These two are for an aggregate.
  DnfStep step = {};
  DnfFinal value = {};
};

/// The forms of one name follow each other.
inline constexpr std::array<Signature, 11> kScalarSignatures = {{{"dnf_event", 3, DNF_EVENT},
                                                                 {"dnf_choice", 4, DNF_EVENT},
                                                                 {"dnf_not", 1, DNF_NOT},
                                                                 {"dnf_and", kAnyNumber, DNF_AND},
                                                                 {"dnf_or", kAnyNumber, DNF_OR},
                                                                 {"dnf_key", kAnyNumber, DNF_KEY},
                                                                 {"dnf_prob_of", 1, DNF_PROB_OF},
                                                                 {"dnf_prob_of", 3, DNF_PROB_OF},
                                                                 {"dnf_prob_given", 2, DNF_PROB_GIVEN},
                                                                 {"dnf_prob_given", 4, DNF_PROB_GIVEN},
                                                                 {"dnf_sketch_prob", 1, DNF_SKETCH_PROB}}};

inline constexpr std::array<Signature, 11> kAggregateSignatures = {
    {{"dnf_all", 1, {}, DNF_ROW, DNF_ALL},
     {"dnf_any", kAnyNumber, {}, DNF_ROW, DNF_ANY},
     {"dnf_at_least", kAnyNumber, {}, DNF_ROW_AT_LEAST, DNF_ANY},
     {"dnf_reaches", kAnyNumber, {}, DNF_ARC, DNF_REACHES},
     {"dnf_connected", kAnyNumber, {}, DNF_EDGE, DNF_CONNECTED},
     {"dnf_prob", kAnyNumber, {}, DNF_ROW, DNF_PROBABILITY},
     {"dnf_prob_within", kAnyNumber, {}, DNF_ROW_WITHIN, DNF_PROBABILITY},
     {"dnf_report", kAnyNumber, {}, DNF_ROW_WITHIN, DNF_REPORT},
     {"dnf_lineage", kAnyNumber, {}, DNF_ROW, DNF_LINEAGE},
     {"dnf_sketch", kAnyNumber, {}, DNF_ROW_SKETCHED, DNF_SKETCH},
     {"dnf_sketch_merge", 1, {}, DNF_STORED_SKETCH, DNF_SKETCH}}};

}  // namespace dnfcount::sql
