"""The addresses of the app."""

from starlette.applications import Starlette
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect, Request
from starlette.responses import Response
from starlette.routing import Route
from starlette.types import ASGIApp

from milepay.app.office import Office
from milepay.app.questions import plainly
from milepay.app.web import actions, screens, uploads
from milepay.app.web.guards import Guard, refusal
from milepay.instances.errors import InputError

SHOWN = {
    "/": screens.home,
    "/static/{name}": screens.asset,
    "/jobs/{job}/plan": screens.plan,
    "/jobs/{job}/contract": screens.contract,
    "/jobs/{job}/update": screens.update,
    "/jobs/{job}/{name}": screens.answer,
    "/jobs/{job}/pages/{name}": screens.report,
    "/jobs/{job}/files/{file}": screens.download,
}
DONE = {
    "/new": uploads.new_job,
    "/example": uploads.example,
    "/jobs/{job}/other-plan": uploads.other_plan,
    "/jobs/{job}/add-update": uploads.update,
    "/jobs/{job}/take-back": uploads.take_back,
    "/jobs/{job}/add-values": uploads.values,
    "/jobs/{job}/drop-values": uploads.drop_values,
    "/jobs/{job}/put-away": uploads.put_away,
    "/jobs/{job}/read": actions.read_again,
    "/jobs/{job}/note": actions.note,
    "/jobs/{job}/settle": actions.settle,
    "/jobs/{job}/ahead": actions.forecast_ahead,
    "/jobs/{job}/choose": actions.choose,
    "/jobs/{job}/{name}/start": actions.start,
    "/jobs/{job}/{name}/stop": actions.stop,
    "/jobs/{job}/{name}/export": actions.export,
}


def application(office: Office, port: int, token: str) -> ASGIApp:
    routes = [Route(path, screen) for path, screen in SHOWN.items()]
    routes += [Route(path, action, methods=["POST"]) for path, action in DONE.items()]
    expected = (InputError, HTTPException, OSError, ClientDisconnect)
    app = Starlette(routes=routes, exception_handlers=dict.fromkeys(expected, _refuse))
    app.state.office = office
    return Guard(app, port, token)


async def _refuse(request: Request, error: Exception) -> Response:
    if isinstance(error, HTTPException):
        return refusal(request, error.status_code, error.detail)
    if isinstance(error, InputError):
        return refusal(request, 422, *(plainly(text) if "--" in text else text for text in error.mistakes))
    return refusal(
        request, 500, f"The job's folder cannot be used ({error}). Check its space and its rights."
    )
