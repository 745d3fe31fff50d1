package handlers

import (
	"strconv"
	"time"

	"github.com/gin-gonic/gin"
	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promauto"
)

// measure counts and times requests. Its labels come from the route table, so no client can add a series.
func measure(registry prometheus.Registerer) gin.HandlerFunc {
	requests := promauto.With(registry).NewCounterVec(prometheus.CounterOpts{
		Name: "orgdesk_http_requests_total", Help: "Requests that have been answered.",
	}, []string{"method", "route", "status"})
	durations := promauto.With(registry).NewHistogramVec(prometheus.HistogramOpts{
		Name: "orgdesk_http_request_duration_seconds", Help: "How long requests took.",
		Buckets: []float64{.0005, .001, .0025, .01, .025, .1, .25, 1, 5, 30},
	}, []string{"method", "route"})
	return func(c *gin.Context) {
		started := time.Now()
		defer func() {
			method, route := c.Request.Method, c.FullPath()
			if route == "" {
				method, route = "other", "unmatched"
			}
			requests.WithLabelValues(method, route, strconv.Itoa(c.Writer.Status())).Inc()
			durations.WithLabelValues(method, route).Observe(time.Since(started).Seconds())
		}()
		c.Next()
	}
}
