// Loaded by static/src/app.css through @config. Colours and type are in static/src/theme.css.
module.exports = {
  content: {
    relative: true,
    files: ["./views/**/*.templ", "./views/**/*.go", "!./views/**/*_templ.go", "!./views/**/*_test.go", "!./views/email/**"],
  },
};
