package web

import (
	"strconv"

	"github.com/a-h/templ"

	"github.com/orgdesk/orgdesk/models"
	"github.com/orgdesk/orgdesk/services/org"
	"github.com/orgdesk/orgdesk/views/pages"
	"github.com/orgdesk/orgdesk/views/pages/projects"
)

func listProjects(r *request) error {
	all, err := r.Org.Projects(r.ctx, r.actor, r.org, r.page())
	if err != nil {
		return err
	}
	return r.showIn(pageFrame{title: "Projects"}, projects.List(r.site(), all))
}

// onProject reads the project in the URL for a handler.
func onProject(handle func(r *request, project models.ProjectView, id string) error) func(*request) error {
	return func(r *request) error {
		project, err := r.Org.Project(r.ctx, r.actor, r.org, r.param("project"))
		if err != nil {
			return err
		}
		return handle(r, project, project.ID.String())
	}
}

func showProject(r *request, project models.ProjectView, id string) error {
	members, err := r.Org.ProjectMembers(r.ctx, r.actor, r.org, id, r.page())
	if err != nil {
		return err
	}
	return r.showIn(pageFrame{title: project.Name}, projects.Project(r.site(), project, members))
}

func createProject(r *request) error {
	return r.handleForm(nil, func() error {
		project, err := r.Org.CreateProject(r.ctx, r.actor, r.org, org.NewProject{Name: r.form.Get("name"), Key: r.form.Get("key"), Owner: r.form.Get("owner")})
		if err != nil {
			return err
		}
		return r.goTo(r.projectOrList(project.ID), "Created the project "+project.Name+".")
	}, r.withChosen(org.ChooseMembers, "owner", func(state pages.Form, owner []models.Choice) templ.Component {
		return projects.NewDialog(r.site(), state, owner)
	}))
}

// projectOrList is the project's page, unless a change has just shut the viewer out of it.
func (r *request) projectOrList(id models.ID) string {
	if _, err := r.Org.Project(r.ctx, r.actor, r.org, id.String()); err != nil {
		return r.at.Projects()
	}
	return r.at.Project(id)
}

// stayingIfAble ends a change that may have cost the viewer their own way into the project.
func (r *request) stayingIfAble(project models.ProjectView, message string) func() error {
	return func() error {
		if next := r.projectOrList(project.ID); next == r.at.Projects() {
			return r.goTo(next, message)
		}
		return r.done(message)
	}
}

func editProject(r *request, project models.ProjectView, id string) error {
	return r.handleForm(values("name", project.Name, "key", project.Key, "version", strconv.Itoa(project.Version)), func() error {
		_, err := r.Org.UpdateProject(r.ctx, r.actor, r.org, id, org.ProjectChanges{Name: r.given("name"), Key: r.given("key"), Version: r.version()})
		return r.then(err, "Saved the project.")
	}, drawn(func(state pages.Form) templ.Component { return projects.EditDialog(project, state) }))
}

func deleteProject(r *request, project models.ProjectView, id string) error {
	return r.confirm(func(s *org.Service) error { return s.DeleteProject(r.ctx, r.actor, r.org, id) },
		r.leaving(r.at.Projects(), "Deleted the project "+project.Name+"."),
		func(state pages.Form, preview pages.Preview) templ.Component {
			return projects.DeleteDialog(project, state, preview)
		})
}

func transferProject(r *request, project models.ProjectView, id string) error {
	return r.handleLiveForm(nil, func(s *org.Service) error {
		_, err := s.TransferProject(r.ctx, r.actor, r.org, id, r.form.Get("member"))
		return err
	}, r.stayingIfAble(project, "Transferred "+project.Name+"."), r.withChosen(org.ChooseMembers, "member", func(state pages.Form, chosen []models.Choice) templ.Component {
		return projects.TransferDialog(r.site(), project, state, chosen)
	}))
}

func addProjectMembers(r *request, project models.ProjectView, id string) error {
	return r.handleForm(nil, func() error {
		_, added, err := r.Org.AddProjectMembers(r.ctx, r.actor, r.org, id, r.form["member"])
		return r.then(err, "Let "+models.Count(len(added), "member", "members")+" into "+project.Name+".")
	}, r.withChosen(org.ChooseMembers, "member", func(state pages.Form, chosen []models.Choice) templ.Component {
		return projects.AddMembersDialog(r.site(), project, state, chosen)
	}))
}

func addProjectTeams(r *request, project models.ProjectView, id string) error {
	return r.handleLiveForm(nil, func(s *org.Service) error {
		_, _, err := s.AddProjectTeams(r.ctx, r.actor, r.org, id, r.form["team"])
		return err
	}, r.saying("Let "+models.Count(len(r.form["team"]), "team", "teams")+" into "+project.Name+"."),
		r.withChosen(org.ChooseTeams, "team", func(state pages.Form, chosen []models.Choice) templ.Component {
			return projects.AddTeamsDialog(r.site(), project, state, chosen)
		}))
}

func removeProjectMember(r *request, project models.ProjectView, id string) error {
	return r.confirmRemoval(project, r.labelOf(org.ChooseMembers, r.param("member"), "this member"),
		func(s *org.Service) error { return s.RemoveProjectMember(r.ctx, r.actor, r.org, id, r.param("member")) })
}

func removeProjectTeam(r *request, project models.ProjectView, id string) error {
	return r.confirmRemoval(project, r.labelOf(org.ChooseTeams, r.param("team"), "this team"),
		func(s *org.Service) error { return s.RemoveProjectTeam(r.ctx, r.actor, r.org, id, r.param("team")) })
}

func (r *request) confirmRemoval(project models.ProjectView, who string, remove change) error {
	return r.confirm(remove, r.stayingIfAble(project, "Removed "+who+" from "+project.Name+"."),
		func(state pages.Form, preview pages.Preview) templ.Component {
			return projects.RemoveDialog(project, who, state, preview)
		})
}
