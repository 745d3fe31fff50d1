package models

import (
	"cmp"
	"math"
)

// PageRequest asks for one page of a list. Its zero value is the first page at the default size.
type PageRequest struct {
	Page  int
	Size  int
	Query string
	// CountUpTo is where counting stops when it is dear: at most, and by default, MaxExactTotal.
	CountUpTo int
}

// Normalized brings the request within the limits.
func (r PageRequest) Normalized() PageRequest {
	if r.Size < 1 {
		r.Size = DefaultPageSize
	}
	return PageRequest{
		Page:      min(max(r.Page, 1), math.MaxInt32),
		Size:      min(r.Size, MaxPageSize),
		Query:     Clip(r.Query, MaxEmailLength),
		CountUpTo: min(cmp.Or(r.CountUpTo, MaxExactTotal), MaxExactTotal),
	}
}

// Offset is the number of items before the page.
func (r PageRequest) Offset() int { return (r.Page - 1) * r.Size }

// Page is one page of a list. Total stops at the request's CountUpTo when TotalIsExact is false.
type Page[T any] struct {
	Items        []T
	Total        int
	TotalIsExact bool
	Page         int
	Size         int
}

// Paginate cuts a page from a list that is already in memory.
func Paginate[T any](all []T, request PageRequest) Page[T] {
	request = request.Normalized()
	start := min(request.Offset(), len(all))
	return Page[T]{
		Items: all[start:min(start+request.Size, len(all))],
		Total: len(all), TotalIsExact: true, Page: request.Page, Size: request.Size,
	}
}

// MapPage converts a page's items and keeps its counts.
func MapPage[From, To any](page Page[From], convert func(From) To) Page[To] {
	return Page[To]{
		Items: Map(page.Items, convert),
		Total: page.Total, TotalIsExact: page.TotalIsExact, Page: page.Page, Size: page.Size,
	}
}
