#pragma once

// Questions about stored events, for the public Event and for SQL.

#include <dnfcount/dnfcount.hpp>

#include "dnf/lineage/rows.hpp"

namespace dnfcount::detail {

/// The probability that some row holds. If `freed` is given, those rows are freed once these are encoded, so
/// that the count can use their memory.
Result count_rows(const dnf::Rows& rows, const Options& options, const Runtime& runtime,
                  dnf::Rows* freed = nullptr);
/// The `probability` of that result alone, which spares a tiny count the making of the rest.
double probability_of_rows(const dnf::Rows& rows, const Options& options, const Runtime& runtime,
                           dnf::Rows* freed = nullptr);

/// As dnfcount::probability_given.
Result count_given(std::string_view event, std::string_view condition, const Options& options,
                   const Runtime& runtime);

/// The importance of every tuple and alternative in the rows. Each entry's `variable` is its id in their
/// table.
Importance rank_rows(const dnf::Rows& rows, const Options& options, const Runtime& runtime);

}  // namespace dnfcount::detail
